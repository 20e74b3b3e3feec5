// The formulas that all ports have, and those at a junction.
#include "network/calm/port_compiler.hpp"
#include "network/limits.hpp"

namespace brink::calm {
namespace {

/// An end that changes by more than this share of its size in a stage may have found another root.
constexpr double stage_share = 0.05;

}  // namespace

void Ports::Compiler::compile() {
  level();
  if (ports_.at_ends_) {
    compile_settle(datum_, 1.0);
    compile_end();
    compile_judge();
  } else {
    compile_junction();
  }
  for (Pass* pass : {&ports_.settle_, &ports_.aim_, &ports_.judge_}) pass->compile();
}

void Ports::Compiler::compile_settle(const Expr& under, const Expr& room) {
  Pass& pass = ports_.settle_;
  const Points::TwoWaves own = points_.waves(v_);
  const Expr right = is_positive(outward_);
  Exprs left(pair);
  for (int m = 0; m < pair; ++m) left[m] = select(right, own.left(1)[m], own.left(0)[m]);
  pass.set(pair_at(direction), {-left[1], left[0]});
  pass.set(pair_at(flux), pair_of(points_.at(Points::of<&All::flux>, at_port, v_), 0));
  pass.set(pair_at(stored), stored_);
  if (has_datum_) pass.set({datum}, under);
  pass.set(leaving_, select(right, own.speed(1), -own.speed(0)));
  pass.set(fastest_, own.fastest());
  if (!ports_.at_ends_) pass.set({crossing}, own.fastest() * per_width_);
  const Expr subsonic = min(-own.speed(0), own.speed(1)) - 2 * undecided_share * own.fastest();
  const Expr wet = min(points_.margin(stored_), points_.margin(cell(0), 0));
  pass.set({margin}, min(min(own.margin(), subsonic), min(wet, room)));
  const auto leeway = [&](int m) {
    return (ports_.at_ends_ ? stage_share : weak_share) * TileRow{sizes + m}() -
           abs(v_[m] - expected_[m]());
  };
  pass.set({nearness}, min(leeway(0), leeway(1)));
}

/// As Steady::level(). The first state that is lifted is the nearest cell's, to the port.
void Ports::Compiler::level() {
  using Levelling = All::Levelling;
  for (int j = 0; j < cells_read; ++j) {
    cells_[j] = cell(j);
    levelled_ = min(levelled_, points_.margin(cell(j), j));
  }
  const auto& levelling = points_.programs.levelling;
  if (!levelling) return;
  Iteration& lifts =
      ports_.lifts_.emplace(table_.rows, table_.rows.add(std::size_t{cells_read} * pair));
  lifts.most_steps = levelling->most_steps;
  const TileRows target = table_.rows.add(pair + 1);
  ports_.start_lifts_.set(target, points_.at(Points::of_levelling<&Levelling::value>, 0, cell(0)));
  ports_.start_lifts_.set(lifts.outcome, Iteration::going);
  const Exprs steady = values_of(lifts.state);
  Exprs stepped;
  Expr verdict = Iteration::converged;
  for (int j = 0; j < cells_read; ++j) {
    const Exprs own = pair_of(steady, std::ptrdiff_t{j} * pair);
    const Exprs next = points_.at(Points::of_levelling<&Levelling::lift>, j == 0 ? at_port : j, own,
                                  values_of(target));
    verdict = min(verdict, next[pair]);
    for (int m = 0; m < pair; ++m) {
      ports_.start_lifts_.set(lifts.state[j * pair + m], cell(j)[m]);
      stepped.push_back(next[m]);
      cells_[j][m] = j == 0 ? steady[m] : cell(j)[m] + (steady[m] - own[m]);
    }
    levelled_ = min(levelled_, points_.margin(cells_[j]));
  }
  lifts.compile(stepped, verdict);
  ports_.start_lifts_.compile();
  levelled_ = min(levelled_, lifts.outcome());
  if (ports_.at_ends_)
    steady_gradient_ = points_.at(Points::of_levelling<&Levelling::gradient>, at_port, cells_[0]);
}

/// As FluxWaves::inside(), in the order of PointPrograms::inside.
Exprs Ports::Compiler::line_of_stored(const LastFormulas& line) {
  const Exprs own_sizes = points_.scales(cells_[0]);
  Exprs end(pair);
  Exprs opposite(pair);
  Expr room = 1.0;
  for (int m = 0; m < pair; ++m) {
    const Expr change = line.change({cells_[0][m], cells_[1][m], cells_[2][m]});
    end[m] = cells_[0][m] + change;
    opposite[m] = cells_[0][m] - change;
    room = min(room, trusted_change * own_sizes[m] - abs(change));
  }
  for (const Exprs& state : {end, opposite})
    room = min(room, points_.at(Points::of<&All::soundness>, at_port, state)[0]);
  return {room, 0.0, end[0], end[1], cells_[0][0], cells_[0][1], cells_[2][0], cells_[2][1]};
}

/// As PortView::inside().
Ports::Compiler::Inside Ports::Compiler::inside() {
  LastFormulas line;
  for (int j = 0; j < 2; ++j) {
    line.reach.push_back(points_.each([j](const Site& site) {
      const auto& w = site.port->widths.cells;
      return w[0] / (w[j] + w[j + 1]);
    }));
  }
  const Exprs all =
      points_.programs.inside == nullptr
          ? line_of_stored(line)
          : points_.at(Points::of<&All::inside>, at_port, cells_[0],
                       {datum_of(0), cells_[1][0], cells_[1][1], datum_of(1), cells_[2][0],
                        cells_[2][1], datum_of(2), line.reach[0], line.reach[1]});
  const Points::TwoWaves first = points_.waves(pair_of(all, 4));
  const Points::TwoWaves third = points_.waves(pair_of(all, 6));
  const Expr closing =
      outward_ * ((third.speed(0) + third.speed(1)) - (first.speed(0) + first.speed(1)));
  const Expr no_shock = shock_mach * (first.speed(1) - first.speed(0)) - closing;
  return {min(min(levelled_, all[0]), no_shock), all[1], pair_of(all, 2)};
}

/// The datum under a port comes from the cells, even at the start of a step.
void Ports::Compiler::compile_junction() {
  const Inside own = inside();
  compile_settle(own.datum, has_datum_ ? own.margin : 1.0);
  Pass& pass = ports_.aim_;
  pass.set({margin}, own.margin);
  pass.set(pair_at(start), own.state);
  pass.set(expected_, own.state);
  pass.set(pair_at(sizes), points_.scales(own.state));
}

std::vector<int> Ports::kind_of(const Site& site, bool at_end, Shapes& shapes) {
  const Scheme& scheme = site.port->scheme;
  if (!site.port->system.point_programs || !(site.area() > 0) || scheme.extrapolation > 1 ||
      scheme.unguarded() || scheme.reconstruction == Reconstruction::weno5) {
    return {};
  }
  return Points::kind_of(site, at_end, shapes);
}

Ports::Ports(std::span<const Site> sites, bool at_ends, const Step& step, Shapes& shapes)
    : step_(step),
      at_ends_(at_ends),
      table_(static_cast<int>(sites.size()), cell_row(step.tableau.size() + 1, 0)) {
  Compiler(*this, sites, shapes).compile();
  table_.allocate();
}

}  // namespace brink::calm
