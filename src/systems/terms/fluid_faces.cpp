#include "systems/terms/fluid_faces.hpp"

#include <algorithm>

#include "brink/internal/cells/central_upwind.hpp"
#include "brink/internal/cells/weno.hpp"

namespace brink::terms {

/// Each side of a face takes its own pressure off the flux, and feels its gradient within the cell.
/// At rest both parts are then 0, whatever the area and the datum.
FluidFaces::FluidFaces(const Terms& terms, const Ground& ground, Fluid fluid,
                       std::optional<int> carried, Kernel faces, Isa isa)
    : stage_(terms, ground, isa),
      fluid_(std::move(fluid)),
      carried_(carried),
      faces_(std::move(faces)) {
  const int n = terms.size();
  const TileStage& s = stage_;
  states_.set(s.low, terms.at(fluid_.from_primitive, s.spot(values_of(low_), 0)));
  states_.set(s.high, terms.at(fluid_.from_primitive, s.spot(values_of(high_), 2)));
  states_.compile();

  const Terms own(fluid_.law);
  std::array<Spot, 2> sides{s.spot(values_of(s.high, -1), 2, -1), s.spot(values_of(s.low), 0)};
  Expr fastest = 0.0;
  for (int side = 0; side < 2; ++side) {
    for (const Expr& speed : terms.at(terms.speeds, sides[side]))
      fastest = max(fastest, abs(speed - s.face_speed()));
    if (fluid_.over_datum) sides[side].q[0] = above_[side]();
  }
  const Expr area = min(s.area_at(2, -1), s.area_at(0));
  std::vector<Product> inner = terms.products;
  for (int m = 0; m < n; ++m) {
    fluxes_.set(s.lost[m], area * (flux_[m]() - terms.at(own.pressure[m], sides[0])));
    fluxes_.set(s.gained[m], area * (flux_[m]() - terms.at(own.pressure[m], sides[1])));
  }
  inner.push_back(fluid_.over_datum.value_or(Product{1, -1.0, own.pressure[1]}));
  fluxes_.set(s.fastest, fastest);
  fluxes_.compile();
  stage_.compile(inner, Exprs(n));

  Exprs outputs = own.flux;
  outputs.insert(outputs.end(), own.speeds.begin(), own.speeds.end());
  outputs.push_back(own.pressure[1]);
  own_flux_ = terms.program(outputs);
  if (ground.predicts) compile_prediction(own);
}

/// The faces' primitive variables change as the mean's do. A cell keeps its values unless all three
/// stay physical.
void FluidFaces::compile_prediction(const Terms& own) {
  const TileStage& s = stage_;
  const Terms& terms = s.terms;
  const int n = terms.size();
  s.set_own_fluxes(own_fluxes_, own.flux, own.pressure);
  const std::array<Exprs, 3> now{values_of(low_), values_of(high_), values_of(s.mean)};
  std::array<Exprs, 3> later{now[0], now[1], values_of(s.predicted)};
  const Exprs from = terms.at(fluid_.to_primitive, s.spot(now[2], 1));
  const Exprs to = terms.at(fluid_.to_primitive, s.spot(later[2], 1));
  Expr margin = s.is_predicted();
  for (int side = 0; side < 2; ++side) {
    for (int m = 0; m < n; ++m) later[side][m] = now[side][m] + (to[m] - from[m]);
    if (terms.dry) {
      const Expr lacking = min(later[side][0], 0.0);
      later[side][0] = later[side][0] - lacking;
      if (fluid_.over_datum) later[side][n - 1] = later[side][n - 1] - lacking;
    }
    const Exprs face = terms.at(fluid_.from_primitive, s.spot(later[side], 1));
    margin = min(margin, terms.margin(s.spot(face, 1)));
  }
  if (terms.dry) margin = min(margin, min(now[2][0], later[2][0]) - terms.dry_depth);
  for (int k = 0; k < 3 * n; ++k)
    shift_.set(later_[k], select(is_positive(margin), later[k / n][k % n], now[k / n][k % n]));
  shift_.compile();
}

void FluidFaces::take_states(const Scratch& scratch, const Tile& tile,
                             const Workspace& work) const {
  for (int m = 0; m < stage_.terms.size(); ++m) {
    std::copy_n(work.low[m] - 1, tile.count + 2, scratch[low_[m]] - 1);
    std::copy_n(work.high[m] - 1, tile.count + 2, scratch[high_[m]] - 1);
  }
  scratch.run(states_, -1, tile.count + 1);
}

void FluidFaces::predict(const Scratch& scratch, const Tile& tile, const Workspace& work) const {
  const TileStage& s = stage_;
  const int n = s.terms.size();
  take_states(scratch, tile, work);
  for (int i = -1; i <= tile.count && !s.ground.jumps.empty(); ++i)
    flatten_if_stepped(scratch, tile, i);
  scratch.run(own_fluxes_, -1, tile.count + 2);
  s.predict(scratch, tile);
  scratch.run(shift_, -1, tile.count + 1);
  for (int m = 0; m < n; ++m) {
    const std::array rows{work.low[m], work.high[m], scratch[s.mean[m]]};
    for (int k = 0; k < 3; ++k)
      std::copy_n(scratch[later_[k * n + m]] - 1, tile.count + 2, rows[k] - 1);
  }
  bulk::mirror_ends<double>(tile, work, 0, n);
}

Pace FluidFaces::advance(const Tile& tile, const Workspace& work) const {
  Tile opened = tile;
  opened.predict = false;
  opened.states_only = true;
  faces_(opened, work);
  const Scratch scratch = stage_.open(tile);
  if (!tile.predicts()) return finish(scratch, tile, work);
  predict(scratch, tile, work);
  const Tile midway = tile.midway();
  stage_.move_on(scratch, midway);
  return finish(scratch, midway, work);
}

/// A stage from the faces in `work`.
Pace FluidFaces::finish(const Scratch& scratch, const Tile& tile, const Workspace& work) const {
  Tile opened = tile;
  opened.predict = false;
  opened.states_given = opened.faces_only = true;
  const double crossing = faces_(opened, work).crossing;
  take_states(scratch, tile, work);
  for (int m = 0; m < stage_.terms.size(); ++m)
    std::copy_n(work.flux[m], tile.count + 1, scratch[flux_[m]]);
  for (int side = 0; side < 2 && fluid_.over_datum; ++side)
    std::copy_n(work.single[side], tile.count + 1, scratch[above_[side]]);
  scratch.run(fluxes_, 0, tile.count + 1);
  if (!stage_.ground.jumps.empty()) pass_steps(scratch, tile);
  // What a cell gains of momentum lacks its own pressure.
  for (int m = 0; m < stage_.terms.size() && tile.shows_fluxes; ++m) {
    if (m != 1) std::copy_n(scratch[stage_.gained[m]], tile.count + 1, work.flux[m]);
  }
  Pace pace = stage_.close(scratch, tile);
  pace.crossing = std::max(pace.crossing, crossing);
  return pace;
}

/// A cell that holds a jump or meets one is uniform, so that the whole step lies at faces. One next
/// to an end keeps its slopes, on which the end's flux rests.
bool FluidFaces::flatten_if_stepped(const Scratch& scratch, const Tile& tile, int i) const {
  const TileStage& s = stage_;
  constexpr double neighbour_share = 0.999;
  const std::int64_t cell = tile.first + i;
  const bool inner = tile.between_ends == 0 || (cell > 0 && cell + 1 < tile.between_ends);
  const double beside = neighbour_share * scratch[s.width][i];
  if (!inner || !s.ground.jumps_in(scratch[s.x[0]][i] - beside, scratch[s.x[2]][i] + beside))
    return false;
  s.flatten(scratch, tile, i, false);
  for (const TileRows* side : {&s.low, &s.high}) scratch.set(*side, i, scratch.get(s.mean, i));
  return true;
}

void FluidFaces::pass_steps(const Scratch& scratch, const Tile& tile) const {
  bool behind = false;
  for (int i = -1; i <= tile.count; ++i) {
    const bool stepped = flatten_if_stepped(scratch, tile, i);
    if (i >= 0 && (stepped || behind)) pass_step(scratch, i);
    behind = stepped;
  }
}

/// Both sides are brought to the narrower area and the higher datum, as steady flow would bring
/// them. The step bears the momentum that this takes. Flow that loses nothing is then kept exactly.
void FluidFaces::pass_step(const Scratch& scratch, int face) const {
  const TileStage& s = stage_;
  const int n = s.terms.size();
  const std::array<State, 2> sides{scratch.get(s.high, face - 1), scratch.get(s.low, face)};
  const std::array<double, 2> areas{s.area_of(scratch, 2, face - 1), s.area_of(scratch, 0, face)};
  const double narrowest = std::min(areas[0], areas[1]);
  const double top = fluid_.over_datum ? std::max(sides[0][n - 1], sides[1][n - 1]) : 0;
  std::array<State, 2> lifted;
  std::array<std::array<double, max_fields + 3>, 2> flux{};
  for (int side = 0; side < 2; ++side) {
    lifted[side] = fluid_.lift(sides[side], narrowest / areas[side], top);
    own_flux_(s.terms.inputs(lifted[side], 0, 0).data(), flux[side].data());
  }
  const bulk::CentralUpwind<double> blend(std::min(flux[0][n], flux[1][n]),
                                          std::max(flux[0][n + 1], flux[1][n + 1]), 0);
  State through{};
  for (int m = 0; m < n; ++m) {
    through[m] =
        narrowest * bulk::CentralUpwind<double>::apply(blend.weights(), lifted[0][m], flux[0][m],
                                                       lifted[1][m], flux[1][m]);
  }
  const auto per_mass = [&](const State& q, int m) {
    return q[0] > s.terms.dry_depth ? q[m] / q[0] : 0;
  };
  if (const State& upwind = sides[through[0] > 0 ? 0 : 1]; carried_ && upwind[0] > 0)
    through[*carried_] = through[0] * (upwind[*carried_] / upwind[0]);
  if (fluid_.over_datum) through[n - 1] = 0;
  for (int side = 0; side < 2; ++side) {
    State own = through;
    own[1] +=
        narrowest * (lifted[side][1] * (per_mass(sides[side], 1) - per_mass(lifted[side], 1)) -
                     flux[side][n + 2]);
    scratch.set(side == 0 ? s.lost : s.gained, face, own);
  }
  scratch[s.fastest][face] = std::max(scratch[s.fastest][face], blend.speed());
}

}  // namespace brink::terms
