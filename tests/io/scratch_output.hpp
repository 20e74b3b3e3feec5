#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "store/output_file.hpp"

namespace brink {

/// A test with a folder of its own, and made-up data to write to an output in it.
class ScratchOutput : public testing::Test {
 protected:
  ScratchOutput() {
    std::string pattern = std::filesystem::temp_directory_path() / "brink-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw RunError("cannot make a temporary folder");
    folder = pattern;
    path = folder / "out.h5";
  }
  ~ScratchOutput() override {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  static OutputLayout layout(std::int64_t cells) {
    return {.names = {.fields = {"h", "u"},
                      .conserved = {"h", "hu"},
                      .states = {{{}, {"level"}}},
                      .modes = {{{""}, {"closed", "wide open"}}}},
            .cells = cells,
            .gauges = {0.25, 3},
            .snapshots = 3,
            .samples = 10};
  }

  static double value(double time, std::int64_t cell, int column) {
    return 1e7 * time + static_cast<double>(cell) + 0.25 * column;
  }

  static void snapshot(OutputFile& file, std::int64_t cells, double time) {
    file.add_snapshot(time, {0, cells}, [&](ranks::Range piece, std::span<double* const> rows) {
      for (std::int64_t j = 0; j < piece.count; ++j) {
        for (int k = 0; k < 3; ++k) rows[k][j] = value(time, piece.first + j, k);
      }
    });
  }

  static Sample sample(double time) {
    return {.time = time,
            .ends = {{{.x = 0, .fields = {1, 2}},
                      {.x = 1 + time, .xdot = 1, .fields = {3, 4}, .states = {5}, .mode = 1}}},
            .totals = {6, 7},
            .gauges = {State{8, 9}, std::nullopt}};
  }

  static std::string bytes_of(const std::filesystem::path& file) {
    std::ifstream input(file, std::ios::binary);
    return {std::istreambuf_iterator<char>(input), {}};
  }

  static void put(const std::filesystem::path& file, const std::string& bytes) {
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
  }

  Communicator ranks;
  std::filesystem::path folder;
  std::filesystem::path path;
};

}  // namespace brink
