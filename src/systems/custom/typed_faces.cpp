#include "systems/custom/typed_faces.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brink/internal/cells/central_upwind.hpp"
#include "brink/internal/cells/probed_faces.hpp"
#include "brink/internal/cells/weno.hpp"

namespace brink {
namespace {

using terms::Spot;
using terms::TileStage;
using FacePair = std::array<Exprs, 2>;

FacePair either(const Expr& margin, FacePair chosen, const FacePair& otherwise) {
  const Expr holds = is_positive(margin);
  for (int side = 0; side < 2; ++side) {
    for (std::size_t m = 0; m < chosen[side].size(); ++m)
      chosen[side][m] = select(holds, chosen[side][m], otherwise[side][m]);
  }
  return chosen;
}

/// The cell's mean is a convex blend of its faces and one more state. If all three are physical, so
/// is the next mean (Zhang and Shu 2010).
Expr face_margin(const TileStage& s, const FacePair& faces) {
  Exprs inside;
  for (int m = 0; m < s.terms.size(); ++m)
    inside.push_back(2.0 * s.mean[m]() - 0.5 * (faces[0][m] + faces[1][m]));
  Expr margin = min(s.terms.margin(s.spot(inside, 1)),
                    min(s.terms.margin(s.spot(faces[0], 0)), s.terms.margin(s.spot(faces[1], 2))));
  return s.terms.dry ? min(margin, s.mean[*s.terms.dry]() - s.terms.dry_depth) : margin;
}

Point<Expr, 5> stencil(TileRow row) { return {row(-2), row(-1), row(), row(1), row(2)}; }

FacePair weno_faces(const TileStage& s) {
  Point<Expr, 5> volumes;
  for (int k = 0; k < 5; ++k)
    volumes[k] =
        (s.ground.stretched ? s.width(k - 2) : 1.0) * (s.ground.area ? s.mean_area(k - 2) : 1.0);
  FacePair faces;
  for (const TileRow row : s.mean) {
    const bulk::WenoZ<Expr> weno(bulk::roughness(stencil(row)));
    const auto values =
        volumes[2].constant() ? weno.faces(stencil(row)) : weno.faces(stencil(row), volumes);
    for (int side = 0; side < 2; ++side) faces[side].push_back(values[side]);
  }
  return faces;
}

/// WENO's faces serve where all that must be positive stays near its mean, away from dry ground.
Expr weno_margin(const TileStage& s, const FacePair& faces) {
  constexpr double least_depth_share = 1e-3;
  const terms::Terms& terms = s.terms;
  Expr margin = face_margin(s, faces);
  Exprs amounts = terms.positive;
  for (int m = 0; m < terms.size(); ++m) {
    if (terms.is_amount(m)) amounts.push_back(Expr::variable(terms.names[m]));
  }
  for (const Expr& amount : amounts) {
    const Expr mean = terms.at(amount, s.spot(values_of(s.mean), 1));
    for (int side = 0; side < 2; ++side)
      margin =
          min(margin, 0.5 * mean - abs(terms.at(amount, s.spot(faces[side], 2 * side)) - mean));
  }
  if (terms.dry) {
    const TileRow h = s.mean[*terms.dry];
    margin = min(margin, min(h(-1), h(1)) - least_depth_share * max(h(), max(h(-1), h(1))));
  }
  return s.ground.area ? min(margin, bulk::area_margin(stencil(s.mean_area))) : margin;
}

}  // namespace

TypedFaces::TypedFaces(const terms::Terms& terms, const terms::Ground& ground,
                       const LineVariables& variables, const Equilibria* balance,
                       const Exprs& balanced, Isa isa)
    : stage_(terms, ground, isa) {
  compile_states(variables);
  compile_fluxes();
  std::vector<terms::Product> inner = terms.products;
  for (int m = 0; m < terms.size() && ground.area; ++m) {
    if (!is_zero(terms.pressure[m])) inner.push_back({m, -1.0, terms.pressure[m]});
  }
  if (balance != nullptr) balanced_.emplace(stage_, sides_, *balance, balanced, inner, trusted_);
  stage_.compile(inner, balanced_ ? balanced_->correction() : Exprs(terms.size()));
}

void TypedFaces::compile_states(const LineVariables& variables) {
  const TileStage& s = stage_;
  const terms::Terms& terms = s.terms;
  const Spot own = terms.own();
  Exprs forward;
  for (const Expr& one : variables.forward) {
    const bool depth = terms.dry && derivative(one, terms.names[*terms.dry]).constant() &&
                       one.variables().size() == 1;
    forward.push_back(depth ? one
                            : terms.at(one, terms.wetted({terms.settled(own.q), own.x, own.t})));
  }
  line_values_ = terms.program(forward);
  to_lines_.set(lines_, terms.at(forward, s.spot(values_of(s.mean), 1)));
  to_lines_.compile();

  FacePair faces = limited_lines(s, lines_);
  for (int side = 0; side < 2; ++side)
    faces[side] = terms.at(variables.backward, s.spot(faces[side], 2 * side));
  faces = either(face_margin(s, faces), faces, {values_of(s.mean), values_of(s.mean)});
  if (s.ground.high_order) {
    const FacePair high = weno_faces(s);
    const Expr margin = weno_margin(s, high);
    faces = either(margin, high, faces);
    states_.set(trusted_, is_positive(margin));
  }
  states_.set(s.low, terms.settled(faces[0]));
  states_.set(s.high, terms.settled(faces[1]));
  states_.compile();
  if (s.ground.predicts) compile_prediction(forward, variables.backward);
}

/// The faces' line variables change as the mean's do, so that a thin face keeps a sane speed. A
/// cell keeps its values unless all three stay physical.
void TypedFaces::compile_prediction(const Exprs& forward, const Exprs& backward) {
  const TileStage& s = stage_;
  const terms::Terms& terms = s.terms;
  const int n = terms.size();
  s.set_own_fluxes(own_fluxes_, terms.flux, s.ground.area ? terms.pressure : Exprs(n));
  const std::array<Exprs, 3> now{values_of(s.low), values_of(s.mean), values_of(s.high)};
  std::array<Exprs, 3> later{Exprs(), values_of(s.predicted), Exprs()};
  const Exprs reached = terms.at(forward, s.later_spot(later[1], 1));
  Expr margin = s.is_predicted();
  for (const int node : {0, 2}) {
    Exprs line = terms.at(forward, s.spot(now[node], node));
    for (int m = 0; m < n; ++m) line[m] = line[m] + (reached[m] - lines_[m]());
    later[node] = terms.at(backward, s.later_spot(line, node));
    if (const auto h = terms.dry) later[node][*h] = max(later[node][*h], 0.0);
    later[node] = terms.settled(later[node]);
    margin = min(margin, terms.margin(s.later_spot(later[node], node)));
  }
  if (const auto h = terms.dry)
    margin = min(margin, min(now[1][*h], later[1][*h]) - terms.dry_depth);
  for (int k = 0; k < 3 * n; ++k)
    shift_.set(later_[k], select(is_positive(margin), later[k / n][k % n], now[k / n][k % n]));
  shift_.compile();
}

void TypedFaces::predict(const Scratch& scratch, const Tile& tile) const {
  const TileStage& s = stage_;
  scratch.run(own_fluxes_, -1, tile.count + 2);
  s.predict(scratch, tile);
  scratch.run(shift_, -1, tile.count + 1);
  auto later = later_.begin();
  for (const TileRows* node : {&s.low, &s.mean, &s.high}) {
    for (const TileRow row : *node)
      std::copy_n(scratch[*later++] - 1, tile.count + 2, scratch[row] - 1);
  }
}

/// Across a jump, each product is its mean factor times the jump of its argument.
Exprs TypedFaces::jump_force(const Spot& left, const Spot& right) const {
  const terms::Terms& terms = stage_.terms;
  const Spot a = terms.wetted(left);
  const Spot b = terms.wetted(right);
  Exprs force(terms.size());
  for (const auto& [row, factor, argument] : terms.products) {
    force[row] = force[row] + 0.5 * (terms.at(factor, a) + terms.at(factor, b)) *
                                  (terms.at(argument, b) - terms.at(argument, a));
  }
  return force;
}

/// The central-upwind flux. The force within the jump is shared between the two sides as the flux's
/// jump is (Castro, Kurganov and Morales de Luna 2019). With an area, each side takes its own
/// pressure off the flux, and feels its gradient within the cell.
void TypedFaces::compile_fluxes() {
  const TileStage& s = stage_;
  const terms::Terms& terms = s.terms;
  const int n = terms.size();
  const Exprs pressure = s.ground.area ? terms.pressure : Exprs(n);
  std::array<Spot, 2> sides;
  FacePair flux;
  FacePair own;
  Expr slowest = probed_[0]();
  Expr fastest = probed_[1]();
  for (int side = 0; side < 2; ++side) {
    sides[side] = {values_of(sides_.q[side]), sides_.x[side](), s.time()};
    const Spot wet = terms.wetted(sides[side]);
    flux[side] = terms.at(terms.flux, wet);
    own[side] = terms.at(pressure, wet);
    slowest = min(slowest, terms.at(terms.speeds[0], wet));
    fastest = max(fastest, terms.at(terms.speeds[1], wet));
  }
  const bulk::CentralUpwind<Expr> blend(slowest, fastest, s.face_speed());
  const auto weights = blend.weights();
  const Exprs force = jump_force(sides[0], sides[1]);
  const Expr area = s.ground.area ? min(s.area_at(2, -1), s.area_at(0)) : 1.0;
  for (int m = 0; m < n; ++m) {
    const Expr through = blend.apply(weights, sides[0].q[m], flux[0][m], sides[1].q[m], flux[1][m]);
    fluxes_.set(s.lost[m], area * (through - own[0][m] - weights[1] * force[m]));
    fluxes_.set(s.gained[m], area * (through - own[1][m] + weights[0] * force[m]));
  }
  fluxes_.set(s.fastest, blend.speed());
  fluxes_.compile();

  std::vector<std::string> names = terms.names;
  for (int m = 0; m < n; ++m) names.push_back(fmt::format("end:{}", m));
  names.insert(names.end(), {"x", "t"});
  const Exprs all = symbols(names);
  const Spot cell{{all.begin(), all.begin() + n}, all[2 * n], all[2 * n + 1]};
  Exprs outputs = jump_force({{all.begin() + n, all.end() - 2}, cell.x, cell.t}, cell);
  for (int m = 0; m < n; ++m) outputs[m] = outputs[m] - terms.at(pressure[m], terms.wetted(cell));
  at_end_ = Program(outputs, names);
}

void TypedFaces::meet_at_faces(const Scratch& scratch, const Tile& tile) const {
  const TileStage& s = stage_;
  const int faces = tile.count + 1;
  const auto copy = [&](TileRow high, TileRow low, TileRow left, TileRow right) {
    std::copy_n(scratch[high] - 1, faces, scratch[left]);
    std::copy_n(scratch[low], faces, scratch[right]);
    // An end imposes its flux, and a ghost's waves must not set the step.
    if (tile.ends[0] != nullptr) scratch[left][0] = scratch[right][0];
    if (tile.ends[1] != nullptr) scratch[right][tile.count] = scratch[left][tile.count];
  };
  copy(s.x[2], s.x[0], sides_.x[0], sides_.x[1]);
  for (int m = 0; m < s.terms.size(); ++m)
    copy(s.high[m], s.low[m], sides_.q[0][m], sides_.q[1][m]);
  if (balanced_) balanced_->raise_shores(scratch, tile);
  scratch.fill(probed_[0], 0, faces, HUGE_VAL);
  scratch.fill(probed_[1], 0, faces, -HUGE_VAL);
  probe_faces(scratch, tile, 0);
}

void TypedFaces::probe_faces(const Scratch& scratch, const Tile& tile, int first) const {
  const int n = stage_.terms.size();
  std::array<Rows, 3> rows{};
  for (int m = 0; m < n; ++m) {
    rows[0][m] = scratch[sides_.q[0][m]] + first;
    rows[1][m] = scratch[sides_.q[1][m]] + first;
    rows[2][m] = scratch[stage_.mean[m]] + first;
  }
  bulk::ProbedFaces<bulk::NativeLanes>(tile, n, rows[0], rows[1], rows[2],
                                       scratch[sides_.x[1]] + first)
      .widen(scratch[probed_[0]] + first, scratch[probed_[1]] + first);
}

/// The nearest cell gets all of the force between itself and the end.
void TypedFaces::impose_ends(const Scratch& scratch, const Tile& tile) const {
  const TileStage& s = stage_;
  const int n = s.terms.size();
  for (int side = 0; side < 2; ++side) {
    const EndFlux* end = tile.ends[side];
    if (end == nullptr) continue;
    const int face = side * tile.count;
    std::array<double, 2 * max_fields + 2> in{};
    std::copy_n(scratch.get(sides_.q[0], face).begin(), n, in.begin());
    std::copy_n(end->state.begin(), n, &in[n]);
    in[2 * n] = scratch[sides_.x[0]][face];
    in[2 * n + 1] = tile.geometry.time;
    State received{};
    at_end_(in.data(), received.data());
    for (int m = 0; m < n; ++m) received[m] = end->area * (end->flux[m] + received[m]);
    scratch.set(side == 0 ? s.gained : s.lost, face, received);
  }
}

Pace TypedFaces::advance(const Tile& tile, const Workspace& work) const {
  const TileStage& s = stage_;
  const Scratch scratch = s.open(tile);
  if (balanced_) balanced_->flatten_jumps(scratch, tile);
  scratch.run(to_lines_, -2, tile.count + 2);
  extend_lines(s, scratch, tile, lines_, line_values_);
  scratch.run(states_, -1, tile.count + 1);
  if (balanced_) balanced_->reconstruct(scratch, tile);
  if (!tile.predicts()) return finish(scratch, tile, work);
  predict(scratch, tile);
  const Tile midway = tile.midway();
  s.move_on(scratch, midway);
  return finish(scratch, midway, work);
}

/// A stage from the cells' faces.
Pace TypedFaces::finish(const Scratch& scratch, const Tile& tile, const Workspace& work) const {
  const TileStage& s = stage_;
  meet_at_faces(scratch, tile);
  scratch.run(fluxes_, 0, tile.count + 1);
  if (balanced_) balanced_->pass_jumps(scratch, tile);
  impose_ends(scratch, tile);
  for (int m = 0; m < s.terms.size() && tile.shows_fluxes; ++m)
    std::copy_n(scratch[s.gained[m]], tile.count + 1, work.flux[m]);
  const Pace pace = s.close(scratch, tile);
  if (!pace.sound) show_faces(scratch, 0, tile.count, work);
  return pace;
}

void TypedFaces::show_faces(const Scratch& scratch, int first, int count,
                            const Workspace& work) const {
  for (int m = 0; m < stage_.terms.size(); ++m) {
    std::copy_n(scratch[sides_.q[0][m]] + first, count + 1, work.high[m] - 1);
    std::copy_n(scratch[sides_.q[1][m]] + first, count + 1, work.low[m]);
  }
}

}  // namespace brink
