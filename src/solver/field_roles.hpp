#pragma once

#include <algorithm>
#include <cmath>

#include "brink/solver/errors.hpp"
#include "parallel/exact_sum.hpp"

namespace brink {

using FieldSet = std::array<bool, max_fields>;

/// Which fields have an error, and where.
class FieldRoles {
 public:
  explicit FieldRoles(const Simulation& simulation) {
    const SystemSpec& system = simulation.problem().system;
    const Names& names = simulation.names();
    water_ = !system.own && system.name == "shallow_water";
    plain_ = names.fields == names.conserved;
    gas_ = !system.own && system.name == "euler";
    measured_ = static_cast<int>(names.fields.size());
    if (water_ && names.fields.back() == "bed") --measured_;
  }

  /// The leading fields that the solver evolves: all but the bed.
  [[nodiscard]] int measured() const { return measured_; }

  /// Whether the first field is a depth or a density.
  [[nodiscard]] bool has_density() const { return water_ || gas_; }

  /// Dry ground has a depth and nothing else.
  [[nodiscard]] bool defined(int field, const State& fields) const {
    return field == 0 || !has_density() || !(fields[0] <= 0);
  }

  /// Whether the `known` fields fix the conserved variables from which `field` is recovered.
  [[nodiscard]] bool follows_from(int field, const FieldSet& known) const {
    if (plain_) return known[field];
    if (water_) return known[0] && known[field];
    const int needed = gas_ ? field + 1 : measured_;
    return std::all_of(known.begin(), known.begin() + needed, [](bool is) { return is; });
  }

 private:
  bool water_ = false;
  bool gas_ = false;
  bool plain_ = false;
  int measured_ = 0;
};

/// Sums of absolute differences, field by field. They are the same on any ranks and threads.
class Distances {
 public:
  void add(int field, double difference) {
    sums_[field].add(difference);
    ++cells_[field];
  }

  void add(const Distances& other) {
    for (int i = 0; i < max_fields; ++i) {
      sums_[i].add(other.sums_[i]);
      cells_[i] += other.cells_[i];
    }
  }

  /// Collective. The means over all ranks, for the fields that were compared anywhere.
  [[nodiscard]] FieldErrors means(const Communicator& ranks,
                                  const std::vector<std::string>& names) const {
    auto cells = cells_;
    ranks.sum(std::span<std::int64_t>(cells));
    FieldErrors result;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (cells[i] > 0) result[names[i]] = sums_[i].total(ranks) / static_cast<double>(cells[i]);
    }
    return result;
  }

 private:
  std::array<MagnitudeSum, max_fields> sums_{};
  std::array<std::int64_t, max_fields> cells_{};
};

}  // namespace brink
