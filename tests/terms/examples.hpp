#pragma once

#include "brink/case/case_file.hpp"
#include "support/runs.hpp"

namespace brink {

/// A suite that runs in `default`, `fast` and `high_order`.
class EachPreset : public ForEachName {
 protected:
  static bool high() { return GetParam() == "high_order"; }

  /// A file of tests/data/systems, or else a bundled case.
  static Case example(const std::string& name, Keys keys = {}) {
    keys.push_back(preset_key(GetParam()));
    const auto file =
        std::filesystem::path(BRINK_SOURCE_DIR) / "tests/data/systems" / (name + ".toml");
    return std::filesystem::exists(file) ? read_case(file, keys) : bundled_case(name, keys);
  }

  static Case typed(const std::string& text, Keys keys = {},
                    const std::map<std::string, std::string>& formulas = {}) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(text, keys, formulas);
  }

  /// The fields of every cell at the end of the run.
  static std::vector<State> final_fields(const Case& problem) {
    Simulation simulation(problem);
    finish(simulation);
    return cell_fields(simulation);
  }
};

inline const auto each_preset = testing::Values("default", "fast", "high_order");

inline double centre_of(const Simulation& simulation, std::int64_t cell) {
  return 0.5 * (simulation.face(cell) + simulation.face(cell + 1));
}

/// The largest distance of one field from `value`.
inline double farthest(const std::vector<State>& cells, int field, double value = 0) {
  double most = 0;
  for (const State& cell : cells) most = worst(most, std::abs(cell[field] - value));
  return most;
}

}  // namespace brink
