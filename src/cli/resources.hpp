#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace brink {

/// The bundled case files, in order of name.
std::vector<std::filesystem::path> bundled_cases();

/// The bundled case of that name, with or without ".toml". Throws InputError if there is none.
std::filesystem::path bundled_case_file(const std::string& name);

/// `argument` itself if it is a file, or else the bundled case that it names. Throws InputError.
std::filesystem::path find_case(const std::string& argument);

/// The file of this program.
std::filesystem::path own_path();

struct PlotArguments {
  std::string input{};
  std::string picture{};         ///< Empty leaves its name to the program that draws.
  std::optional<double> time{};  ///< Chooses a network's snapshot.
  bool animate = false;
  std::optional<double> fps{};
};

/// Draws an output, a study or a sweep, by brink's Python program, and returns an exit status.
/// Local to the rank; it needs no MPI.
int plot(const PlotArguments& arguments);

/// Draws results if it can, and else says so. It prints to standard error, to keep JSON clean.
void draw_aside(const std::filesystem::path& input, const std::filesystem::path& picture);

}  // namespace brink
