#pragma once

#include "network/calm/points.hpp"
#include "network/step.hpp"

namespace brink::calm {

/// Ports whose systems have one shape, all at ends or all at junctions. In a stage, the wave that
/// leaves each reach confines its port to a line, along which the node's law then seeks it.
class Ports {
 public:
  /// The rows of a Lane that a node reads or writes. The first six have a pair each.
  enum Row : std::uint8_t {
    value = 0,
    direction = 2,  ///< Of that line.
    flux = 4,
    start = 6,  ///< A point of the line. At an end, it is measured from the stages' blend.
    sizes = 8,
    stored = 10,  ///< The value, in the cells' variables.
    datum = 12,   ///< As EndFlux::datum.
    margin,       ///< Positive if the last call found the port calm.
    nearness,     ///< Positive if settle() found the value near enough to what aim() expected.
    crossing,     ///< After aim() at an end, and after settle() at a junction.
    cells,
  };
  static constexpr int cells_read = shock_cells + 1;
  static constexpr int rows_a_cell = pair + 2;  ///< A pair, and then any datum and any area.
  /// The first row of the j-th cell from a port at instant s.
  static constexpr int cell_row(int s, int j) { return cells + (s * cells_read + j) * rows_a_cell; }

  /// Equal for those that can be among the same Ports. Empty if this one cannot be among any.
  static std::vector<int> kind_of(const Site& site, bool at_end, Shapes& shapes);
  Ports(std::span<const Site> sites, bool at_ends, const Step& step, Shapes& shapes);

  [[nodiscard]] Lane lane(int k) const { return table_.lane(k); }
  [[nodiscard]] bool at_ends() const { return at_ends_; }
  /// Finds the fluxes and the waves of the values, at instant s.
  void settle(int s);
  /// Finds the lines of stage s.
  void aim(int s);
  /// At ends: whether the last values still continue the cells.
  void judge();

 private:
  class Compiler;  // In port_compiler.hpp.
  void show(int s);
  void level();

  const Step& step_;
  bool at_ends_;
  Table table_;
  const TileRows near_ = table_.rows.add(std::size_t{cells_read} * rows_a_cell);
  const TileRow time_ = table_.rows.add();
  const TileRow euler_step_ = table_.rows.add();
  const TileRow stage_step_ = table_.rows.add();
  std::optional<Iteration> lifts_;  ///< Only with steady states.
  Pass start_lifts_;
  Pass settle_;
  Pass aim_;
  Pass judge_;
};

}  // namespace brink::calm
