#pragma once

#include "network/calm/member.hpp"
#include "network/calm/table.hpp"
#include "systems/point_programs.hpp"

namespace brink::calm {

/// A port, on a reach that never moves.
struct Site {
  const Port* port;
  double x;
  Geometry geometry;

  [[nodiscard]] double area() const;
  [[nodiscard]] double datum() const;
};

/// The PointPrograms of the ports of a Table, as formulas that serve them all.
class Points {
 public:
  /// One of the programs, or null where a system lacks it.
  using Choose = const Program* (*)(const PointPrograms&);
  template <auto program>
  static const Program* of(const PointPrograms& all) {
    return all.*program;
  }
  template <auto program>
  static const Program* of_levelling(const PointPrograms& all) {
    return all.levelling ? (*all.levelling).*program : nullptr;
  }
  static constexpr int at_port = -1;

  /// The waves of a state. Speeds are along x.
  struct TwoWaves {
    Exprs all;
    [[nodiscard]] Expr margin() const { return all[0]; }
    [[nodiscard]] Expr speed(int k) const { return all[1 + k * (pair + 1)]; }
    [[nodiscard]] Exprs left(int k) const;
    [[nodiscard]] Expr fastest() const { return max(-speed(0), speed(1)); }
  };

  /// Equal for sites that can be among the same Points.
  static std::vector<int> kind_of(const Site& site, bool at_end, Shapes& shapes);
  Points(Table& table, std::span<const Site> sites, Shapes& shapes, Expr time);

  /// The first site's, which has all that the others' have.
  const Port& lead;
  const PointPrograms& programs = lead.system.point_programs();

  /// A program's outputs, at the port or at the centre of a cell.
  Exprs at(Choose which, int cell, Exprs state, const Exprs& more = {});
  /// A row with a value for each site.
  Expr each(const std::function<double(const Site&)>& value);
  /// The same, over the reach's length.
  Expr per_length(const std::function<double(const Port&)>& value);

  Expr margin(const Exprs& stored, int cell = at_port);
  Exprs scales(const Exprs& v) { return at(of<&PointPrograms::scales>, at_port, v); }
  TwoWaves waves(const Exprs& v, int cell = at_port);
  Exprs to_end(const Exprs& stored);
  Exprs from_end(const Exprs& v);
  Exprs end_gradient(const Exprs& v, const Exprs& gradient);

 private:
  Table& table_;
  std::span<const Site> sites_;
  Shapes& shapes_;
  Expr time_;
  std::map<std::pair<Choose, int>, std::function<Exprs(const Exprs&)>> known_;
};

inline Exprs pair_of(const Exprs& all, std::ptrdiff_t first) {
  return {all.begin() + first, all.begin() + first + pair};
}

}  // namespace brink::calm
