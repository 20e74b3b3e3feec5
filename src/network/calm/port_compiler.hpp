#pragma once

#include "network/calm/ports.hpp"

namespace brink::calm {

/// A PortView's work in calm flow, as formulas. Each branch that it takes elsewhere is a margin.
class Ports::Compiler {
 public:
  Compiler(Ports& ports, std::span<const Site> sites, Shapes& shapes)
      : ports_(ports), points_(ports.table_, sites, shapes, ports.time_()) {}
  void compile();

 private:
  using All = PointPrograms;
  static constexpr int at_port = Points::at_port;
  static TileRows pair_at(int row) { return {{row}, {row + 1}}; }
  [[nodiscard]] Exprs cell(int j) const {
    return pair_of(values_of(ports_.near_), j * rows_a_cell);
  }
  [[nodiscard]] Expr datum_of(int j) const { return ports_.near_[j * rows_a_cell + pair](); }

  // In port_formulas.cpp.
  /// The state that the cells give at the port, and the datum under it.
  struct Inside {
    Expr margin;
    Expr datum;
    Exprs state;
  };
  void level();
  void compile_settle(const Expr& under, const Expr& room);
  [[nodiscard]] Exprs line_of_stored(const LastFormulas& line);
  [[nodiscard]] Inside inside();
  void compile_junction();

  // In end_formulas.cpp.
  /// As those of PortView and System.
  struct Slopes {
    Exprs gradient = Exprs(pair);
    Exprs pull = Exprs(pair);
  };
  struct Sources {
    Exprs leaving = Exprs(pair);
    Expr decay{}, stiffness{}, flare{};
  };
  [[nodiscard]] Slopes slopes(Exprs first, Exprs second);
  [[nodiscard]] Slopes at_rest();
  [[nodiscard]] Sources sources(const Expr& rest);
  [[nodiscard]] Expr fastest_nearby();
  void compile_end();
  void compile_judge();

  Ports& ports_;
  Table& table_ = ports_.table_;
  Points points_;
  const bool has_datum_ = points_.lead.datum.has_value();

  const Exprs v_ = values_of(pair_at(value));
  const Exprs stored_ = points_.from_end(v_);
  const Expr outward_ = points_.each([](const Site& site) { return site.port->outward; });
  const Expr per_width_ =
      points_.per_length([](const Port& port) { return 1 / port.widths.cells[0]; });
  const Expr datum_ = has_datum_ ? points_.each(&Site::datum) : 0.0;
  const TileRow leaving_ = table_.rows.add();  ///< That wave's outward speed.
  const TileRow fastest_ = table_.rows.add();
  const TileRows expected_ = table_.rows.add(pair);

  std::array<Exprs, cells_read> cells_;  ///< Less what the nearest's steady state varies by.
  Exprs steady_gradient_ = Exprs(pair);
  Expr levelled_ = 1.0;  ///< Positive where those have been found.
};

}  // namespace brink::calm
