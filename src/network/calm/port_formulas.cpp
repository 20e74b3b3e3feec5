// A PortView's work in calm flow, as formulas. Each branch that it takes elsewhere is a margin.
#include <limits>

#include "network/calm/ports.hpp"
#include "network/limits.hpp"
#include "systems/point_programs.hpp"

namespace brink::calm {
namespace {

/// An end that changes by more than this share of its size in a stage may have found another root.
constexpr double stage_share = 0.05;

using Choose = const Program& (*)(const PointPrograms&);
constexpr Choose flux_of = [](const PointPrograms& all) -> auto& { return *all.flux; };
constexpr Choose sources_of = [](const PointPrograms& all) -> auto& { return *all.sources; };
constexpr Choose margin_of = [](const PointPrograms& all) -> auto& { return all.margin; };
constexpr Choose soundness_of = [](const PointPrograms& all) -> auto& { return all.soundness; };
constexpr Choose sizes_of = [](const PointPrograms& all) -> auto& { return all.magnitudes; };
constexpr Choose waves_of = [](const PointPrograms& all) -> auto& { return all.waves; };
constexpr Choose value_of = [](const PointPrograms& all) -> auto& {
  return *all.levelling.value().value;
};
constexpr Choose lift_of = [](const PointPrograms& all) -> auto& {
  return *all.levelling.value().lift;
};
constexpr Choose slope_of = [](const PointPrograms& all) -> auto& {
  return *all.levelling.value().gradient;
};

/// The pair, x, t, and a lift's target.
constexpr int most_inputs = 2 * pair + 3;

const Shapes::Known& shape_at(const Site& site, Choose which, Shapes& shapes) {
  static const std::vector<bool> fixed{false, false, true, false, false, false, false};
  return shapes(which(site.port->system.point_programs()), fixed);
}

Exprs pair_of(const Exprs& all, std::ptrdiff_t first) {
  return {all.begin() + first, all.begin() + first + pair};
}
TileRows pair_at(int row) { return {{row}, {row + 1}}; }
Expr product(const Exprs& a, const Exprs& b) { return a[0] * b[0] + a[1] * b[1]; }

}  // namespace

class Ports::Compiler {
 public:
  Compiler(Ports& ports, std::span<const Site> sites, Shapes& shapes)
      : ports_(ports), sites_(sites), shapes_(shapes) {}

  void compile() {
    compile_settle();
    level();
    if (ports_.at_ends_) {
      aim_by_characteristics();
      compile_judge();
    } else {
      aim_by_extrapolation();
    }
    for (Pass* pass : {&ports_.settle_, &ports_.aim_, &ports_.judge_}) pass->compile();
  }

 private:
  static constexpr int at_port = -1;

  /// One of the system's programs, at the port or at the centre of a cell.
  Exprs at(Choose which, int cell, Exprs state, const Exprs& more = {}) {
    auto& apply = known_[{which, cell}];
    if (!apply) {
      const auto add = [&](int k, std::vector<double>& values) {
        const Site& site = sites_[k];
        std::array<double, most_inputs> inputs{};
        inputs[pair] = cell == at_port
                           ? site.x
                           : site.port->spans(site.x, site.geometry.length, 0)[cell].centre();
        shape_at(site, which, shapes_).shape.add_coefficients(inputs.data(), values);
      };
      apply = table_.share(shape_at(sites_[0], which, shapes_).shape, add);
    }
    state.insert(state.end(), {Expr(), ports_.time_()});
    state.insert(state.end(), more.begin(), more.end());
    return apply(state);
  }
  Expr each(const std::function<double(const Port&)>& of) {
    return table_.column([&](int k) { return of(*sites_[k].port); });
  }
  /// The same, over the reach's length.
  Expr per_length(const std::function<double(const Port&)>& of) {
    return table_.column([&](int k) { return of(*sites_[k].port) / sites_[k].geometry.length; });
  }
  [[nodiscard]] Exprs cell(std::ptrdiff_t j) const {
    return pair_of(values_of(ports_.near_), j * (pair + 1));
  }

  /// The waves of a state. Speeds are along x.
  struct TwoWaves {
    Exprs all;
    [[nodiscard]] Expr margin() const { return all[0]; }
    [[nodiscard]] Expr speed(int k) const { return all[1 + k * (pair + 1)]; }
    [[nodiscard]] Exprs left(int k) const { return pair_of(all, 2 + k * (pair + 1)); }
    [[nodiscard]] Expr fastest() const { return max(-speed(0), speed(1)); }
  };
  TwoWaves waves(const Exprs& state, int place = at_port) { return {at(waves_of, place, state)}; }

  void compile_settle() {
    Pass& pass = ports_.settle_;
    const TwoWaves own = waves(v_);
    const Expr right = is_positive(outward_);
    Exprs left(pair);
    for (int m = 0; m < pair; ++m) left[m] = select(right, own.left(1)[m], own.left(0)[m]);
    pass.set(pair_at(direction), {-left[1], left[0]});
    pass.set(pair_at(flux), pair_of(at(flux_of, at_port, v_), 0));
    pass.set(leaving_, select(right, own.speed(1), -own.speed(0)));
    pass.set(fastest_, own.fastest());
    if (!ports_.at_ends_) pass.set({crossing}, own.fastest() * per_width_);
    const Expr subsonic = min(-own.speed(0), own.speed(1)) - 2 * undecided_share * own.fastest();
    const Expr wet = min(at(margin_of, at_port, v_)[0], at(margin_of, 0, cell(0))[0]);
    pass.set({margin}, min(min(own.margin(), subsonic), wet));
    const auto room = [&](int m) {
      return (ports_.at_ends_ ? stage_share : weak_share) * TileRow{sizes + m}() -
             abs(v_[m] - expected_[m]());
    };
    pass.set({nearness}, min(room(0), room(1)));
  }

  /// As Steady::level(). The first state that is lifted is the nearest cell's, to the port.
  void level() {
    for (int j = 0; j < cells_read; ++j) {
      cells_[j] = cell(j);
      levelled_ = min(levelled_, at(margin_of, j, cell(j))[0]);
    }
    const auto& levelling = sites_[0].port->system.point_programs().levelling;
    if (!levelling) return;
    Iteration& lifts =
        ports_.lifts_.emplace(table_.rows, table_.rows.add(std::size_t{cells_read} * pair));
    lifts.most_steps = levelling->most_steps;
    const TileRows target = table_.rows.add(pair + 1);
    ports_.start_lifts_.set(target, at(value_of, 0, cell(0)));
    ports_.start_lifts_.set(lifts.outcome, Iteration::going);
    const Exprs steady = values_of(lifts.state);
    Exprs stepped;
    Expr verdict = Iteration::converged;
    for (std::ptrdiff_t j = 0; j < cells_read; ++j) {
      const Exprs own = pair_of(steady, j * pair);
      const Exprs next =
          at(lift_of, j == 0 ? at_port : static_cast<int>(j), own, values_of(target));
      verdict = min(verdict, next[pair]);
      for (int m = 0; m < pair; ++m) {
        ports_.start_lifts_.set(lifts.state[j * pair + m], cell(j)[m]);
        stepped.push_back(next[m]);
        cells_[j][m] = j == 0 ? steady[m] : cell(j)[m] + (steady[m] - own[m]);
      }
      levelled_ = min(levelled_, at(margin_of, at_port, cells_[j])[0]);
    }
    lifts.compile(stepped, verdict);
    ports_.start_lifts_.compile();
    levelled_ = min(levelled_, lifts.outcome());
    if (ports_.at_ends_) steady_gradient_ = at(slope_of, at_port, cells_[0]);
  }

  /// As PortView::inside() and FluxWaves::inside().
  void aim_by_extrapolation() {
    const auto reach = [&](int j) {
      return each([j](const Port& port) {
        const auto& w = port.widths.cells;
        return w[0] / (w[j] + w[j + 1]);
      });
    };
    const Exprs own_sizes = at(sizes_of, at_port, cells_[0]);
    Exprs inside(pair);
    Exprs opposite(pair);
    Expr room = levelled_;
    for (int m = 0; m < pair; ++m) {
      const Expr near = reach(0) * (cells_[0][m] - cells_[1][m]);
      const Expr far = reach(1) * (cells_[1][m] - cells_[2][m]);
      const Expr smaller = max(min(near, far), min(max(near, far), 0.0));
      const Expr change = select(is_positive(abs(near) - abs(smaller)), smaller,
                                 select(is_positive(abs(near)), near * (near / far), 0.0));
      inside[m] = cells_[0][m] + change;
      opposite[m] = cells_[0][m] - change;
      room = min(room, trusted_change * own_sizes[m] - abs(change));
    }
    for (const Exprs& state : {inside, opposite})
      room = min(room, at(soundness_of, at_port, state)[0]);
    const TwoWaves first = waves(cells_[0]);
    const TwoWaves third = waves(cells_[2]);
    const Expr closing =
        outward_ * ((third.speed(0) + third.speed(1)) - (first.speed(0) + first.speed(1)));
    Pass& pass = ports_.aim_;
    pass.set({margin}, min(room, shock_mach * (first.speed(1) - first.speed(0)) - closing));
    pass.set(pair_at(start), inside);
    pass.set(expected_, inside);
    pass.set(pair_at(sizes), at(sizes_of, at_port, inside));
  }

  /// As PortView::find_waves(): the fastest wave at the end, in the nearest cell, or between them.
  Expr fastest_nearby() {
    Expr sides = max(fastest_(), waves(cells_[0], 0).fastest());
    if (!sites_[0].port->system.probe) return sides;
    const auto excess = [&](int m) {
      return abs(v_[m] - cells_[0][m]) -
             each([m](const Port& port) { return port.system.probe->least_jump[m]; });
    };
    Expr fastest = sides;
    for (const double share : {0.25, 0.75}) {
      Exprs between(pair);
      for (int m = 0; m < pair; ++m) between[m] = cells_[0][m] + share * (v_[m] - cells_[0][m]);
      fastest = max(fastest, waves(between).fastest());
    }
    return select(is_positive(max(excess(0), excess(1))), fastest, sides);
  }

  /// As PortView::characteristics(), for the wave that leaves.
  void aim_by_characteristics() {
    static constexpr NearCells first{{{1}}};
    static constexpr NearCells second{{{0}, {1}}};
    const Expr onward = each([](const Port& port) { return port.low.target(second, 1)[0]; });
    const Expr steepness = per_length(
        [](const Port& port) { return port.outward * port.low.gradient({}, first, 1)[0]; });
    Exprs gradient(pair);
    Exprs pull(pair);
    for (int m = 0; m < pair; ++m) {
      gradient[m] = steepness * (cells_[0][m] - v_[m]) + steady_gradient_[m];
      pull[m] = (onward * (cells_[1][m] - cells_[0][m]) + cells_[0][m]) - v_[m];
    }
    const Exprs left{TileRow{direction + 1}(), -TileRow{direction}()};
    const Exprs sources = at(sources_of, at_port, v_);
    const Expr fastest = fastest_nearby();
    const Expr dt = ports_.euler_step_();
    const Expr end_weight = per_length([](const Port& port) { return port.low.end_weight(); });
    const Expr forcing = min(8 * sites_[0].port->scheme.forcing * fastest * per_width_,
                             max(most_decay / dt - leaving_() * end_weight, 0.0));
    const Expr rate = (product(left, sources) - outward_ * leaving_() * product(left, gradient) +
                       forcing * product(left, pull)) /
                      max(1.0, 2.0 * sources[pair] * dt);

    // The shortest change, in units of the sizes, that the equation allows.
    const Exprs own_sizes = at(sizes_of, at_port, v_);
    const Exprs weighted{left[0] * own_sizes[0], left[1] * own_sizes[1]};
    const Expr share = ports_.stage_step_() * rate / product(weighted, weighted);
    Pass& pass = ports_.aim_;
    for (int m = 0; m < pair; ++m) pass.set({start + m}, share * weighted[m] * own_sizes[m]);
    pass.set(expected_, v_);
    pass.set(pair_at(sizes), own_sizes);
    pass.set({crossing}, fastest * per_width_);
    pass.set({margin}, min(levelled_, std::numeric_limits<double>::max() - abs(share)));
  }

  /// As PortView::calm().
  void compile_judge() {
    const Exprs sources = at(sources_of, at_port, v_);
    Expr room = min(most_source_change * per_width_ - sources[pair + 1],
                    most_source_change * per_width_ * fastest_() - sources[pair]);
    const auto span = [&](int j) {
      return each([j](const Port& port) {
        const auto& w = port.widths.cells;
        return 2 * w[0] / (w[j] + w[j + 1]);
      });
    };
    const Exprs own_sizes = at(sizes_of, at_port, cells_[0]);
    for (int m = 0; m < pair; ++m) {
      const Exprs change{2.0 * (v_[m] - cells_[0][m]), span(0) * (cells_[0][m] - cells_[1][m]),
                         span(1) * (cells_[1][m] - cells_[2][m])};
      const Expr largest = max(abs(change[0]), max(abs(change[1]), abs(change[2])));
      const Expr bend = max(abs(change[0] - change[1]), abs(change[1] - change[2]));
      room = min(room, min(steepest_share * own_sizes[m] - largest,
                           sharpest_bend * largest + unnoticed_share * own_sizes[m] - bend));
    }
    ports_.judge_.set({margin}, min(room, levelled_));
  }

  Ports& ports_;
  Table& table_ = ports_.table_;
  std::span<const Site> sites_;
  Shapes& shapes_;
  std::map<std::pair<Choose, int>, std::function<Exprs(const Exprs&)>> known_;

  const Exprs v_ = values_of(pair_at(value));
  const Expr outward_ = each([](const Port& port) { return port.outward; });
  const Expr per_width_ = per_length([](const Port& port) { return 1 / port.widths.cells[0]; });
  const TileRow leaving_ = table_.rows.add();  ///< That wave's outward speed.
  const TileRow fastest_ = table_.rows.add();
  const TileRows expected_ = table_.rows.add(pair);

  std::array<Exprs, cells_read> cells_;  ///< Less what the nearest's steady state varies by.
  Exprs steady_gradient_ = Exprs(pair);
  Expr levelled_ = 1.0;  ///< Positive where those have been found.
};

std::vector<int> Ports::kind_of(const Site& site, bool at_end, Shapes& shapes) {
  const System& system = site.port->system;
  const Scheme& scheme = site.port->scheme;
  double area = 1;
  if (system.area_at) (*system.area_at)(&site.x, &area);
  if (!system.point_programs || !(area > 0) || scheme.extrapolation > 1 || scheme.unguarded() ||
      scheme.reconstruction == Reconstruction::weno5) {
    return {};
  }
  std::vector<Choose> used{flux_of, margin_of, sizes_of, waves_of};
  used.push_back(at_end ? sources_of : soundness_of);
  if (system.point_programs().levelling) {
    used.insert(used.end(), {value_of, lift_of});
    if (at_end) used.push_back(slope_of);
  }
  std::vector<int> kind{at_end ? 1 : 0, at_end && system.probe ? 1 : 0};
  for (const Choose which : used) kind.push_back(shape_at(site, which, shapes).number);
  return kind;
}

Ports::Ports(std::span<const Site> sites, bool at_ends, const Step& step, Shapes& shapes)
    : step_(step),
      at_ends_(at_ends),
      table_(static_cast<int>(sites.size()), cell_row(step.tableau.size() + 1, 0)) {
  Compiler(*this, sites, shapes).compile();
  table_.allocate();
}

}  // namespace brink::calm
