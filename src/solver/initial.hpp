#pragma once

#include "brink/base/quadrature.hpp"
#include "brink/solver/case.hpp"
#include "brink/systems/system.hpp"
#include "cells/grid.hpp"
#include "network/node.hpp"

namespace brink {

/// The [initial] table.
class InitialState {
 public:
  /// Throws InputError.
  InitialState(const Communicator& ranks, const Case& problem, const System& system);

  /// Collective. Fills this rank's cells with the averages of the conserved variables.
  Extent fill(const Grid& grid, const Rows& cells) const;
  /// Collective. Once the system is calibrated, finishes the cells and tests a few closely.
  void settle(const Grid& grid, const Rows& cells) const;
  /// Whether it is all formulas, and no list of the case's own cells.
  [[nodiscard]] bool suits_any_cells() const { return lists_.empty(); }
  /// How an end with this law starts. Widens the bounds of `system` to what may enter there.
  [[nodiscard]] PortStart start(const Grid& grid, Side side, const EndSpec& spec,
                                System& system) const;

 private:
  /// What the formulas read: x, and then the value that each list gives the cell there.
  using Place = std::array<double, max_fields + 1>;

  /// Returns the formulas for `names`, each in the inputs of a Place.
  [[nodiscard]] std::vector<Expr> read_formulas(const std::vector<std::string>& names);
  /// Refuses a list that is known to be from other cells, as a snapshot of a moving domain is.
  void check_centres(const Grid& grid) const;
  [[nodiscard]] Place place(double x, std::int64_t cell) const;
  [[nodiscard]] State from_shown(const State& shown, const Place& at) const;
  [[nodiscard]] State fields(const Place& at) const;
  [[noreturn]] void refuse(const State& fields, const Place& at) const;
  [[nodiscard]] State average(double left, double right, std::int64_t cell, Extent& extent) const;
  [[nodiscard]] State average(const Grid& grid, std::int64_t cell, Extent& extent) const;
  [[nodiscard]] double x(const Grid& grid, std::int64_t face) const;

  /// The conserved variables just inside an end.
  [[nodiscard]] State at_end(const Grid& grid, Side side) const;
  /// The fields at an end, where lists give cells that are smooth next to it.
  [[nodiscard]] std::optional<State> extrapolated(const Grid& grid, Side side) const;
  /// The bounded variable that the formulas give at an end that is dry.
  [[nodiscard]] std::optional<double> bounded_when_dry(Side side) const;
  [[nodiscard]] Place just_inside(Side side) const;

  const Communicator& ranks_;
  const Case& problem_;
  const System& system_;
  Profile solution_;
  Program formulas_;
  std::vector<Program> each_formula_;
  std::vector<std::string> names_;
  std::map<std::string, Location> given_;  ///< Where each formula or list stands.
  std::vector<NumberList> lists_;
  bool presented_ = false;  ///< Whether the formulas give the fields of a Presentation.
  bool uniform_ = false;
};

}  // namespace brink
