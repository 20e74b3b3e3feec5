#pragma once

#include "brink/solver/errors.hpp"
#include "brink/systems/system.hpp"
#include "parallel/exact_sum.hpp"

namespace brink {

using FieldSet = std::array<bool, max_fields>;

/// Which fields have an error, and where.
class FieldRoles {
 public:
  explicit FieldRoles(const System& system) : system_(system) {}

  /// The leading fields that the solver evolves: all but the datum.
  [[nodiscard]] int measured() const { return system_.waves(); }
  [[nodiscard]] bool has_density() const { return system_.has_density; }

  /// Where there is no fluid, only its density is defined.
  [[nodiscard]] bool defined(int field, const State& fields) const {
    return field == 0 || !has_density() || !(fields[0] <= 0);
  }

  /// Whether the `known` fields fix the conserved variables from which `field` is recovered.
  [[nodiscard]] bool follows_from(int field, const FieldSet& known) const {
    if (const Presentation* shown = system_.presentation) {
      for (int k = 0; k < system_.size(); ++k) {
        if (!known[k] && ((shown->needs[field] >> k) & 1U) != 0) return false;
      }
      return true;
    }
    std::vector<Expr> symbols(system_.size());
    for (int m = 0; m < system_.size(); ++m) symbols[m] = Expr::variable(system_.field_names[m]);
    const Expr recovered = system_.field_formulas(symbols)[field];
    const std::vector<Expr> conserved = system_.conserved_formulas(symbols);
    for (int m = 0; m < system_.size(); ++m) {
      for (int k = 0; k < system_.size() && recovered.uses(system_.field_names[m]); ++k) {
        if (!known[k] && conserved[m].uses(system_.field_names[k])) return false;
      }
    }
    return true;
  }

 private:
  const System& system_;
};

/// The weight of cell j in a mean: its width, in the finest cells that the case allows.
inline std::int64_t finest_cells_in(const Simulation& simulation, std::int64_t j) {
  return std::int64_t{1} << (simulation.problem().adapt.levels - simulation.level(j));
}

/// Sums of absolute differences, field by field. They are the same on any ranks and threads.
class Distances {
 public:
  void add(int field, double difference, std::int64_t weight = 1) {
    sums_[field].add(difference * static_cast<double>(weight));
    cells_[field] += weight;
  }

  void add(const Distances& other) {
    for (int i = 0; i < max_fields; ++i) {
      sums_[i].add(other.sums_[i]);
      cells_[i] += other.cells_[i];
    }
  }

  /// Adds those of one system, whose fields are `own`, to those of a network.
  void add(const Distances& other, const std::vector<std::string>& own,
           const std::vector<std::string>& names) {
    for (std::size_t m = 0; m < own.size(); ++m) {
      const auto i = std::ranges::find(names, own[m]) - names.begin();
      sums_[i].add(other.sums_[m]);
      cells_[i] += other.cells_[m];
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
