#pragma once

#include <algorithm>

#include "brink/internal/cells/central_upwind.hpp"
#include "brink/internal/cells/general_predictor.hpp"
#include "brink/internal/cells/probed_faces.hpp"
#include "brink/internal/cells/update.hpp"

/// The stage of a system that is known only by its flux, speeds and source over whole rows. `Rules`
/// has size(), has_source(), positive(m), the flags of FormulaRules, and
///   fluxes<V>(q, x, t, out, count):   out is the flux, then the slowest and the fastest speed;
///   net_fluxes<V>(low, high, x, t, out, count):
///                                     out is F(low, x[i]) - F(high, x[i + 1]);
///   sources<V>(q, x, t, out, count):  out is the source, then its fastest rate of decay.
/// It may also have `fused` passes, as FormulaRules does.
namespace brink::bulk {

/// Whether the cells hold the variables themselves, on equal widths that stand still, and only
/// their lines are needed.
template <class V>
bool has_plain_lines(const Tile& tile) {
  return tile.geometry.scale == 1 && !tile.geometry.moving() && tile.faces == nullptr &&
         tile.reconstruction == Reconstruction::minmod;
}

/// On such cells. It leaves work.primitive unfilled.
template <class V>
[[gnu::flatten]] void draw_lines(const Tile& tile, const Workspace& work, int m) {
  const EvenLimiter<V> limiter(tile.theta);
  const double* const q = tile.in[m];
  double* const low = work.low[m];
  double* const high = work.high[m];
  const int count = tile.count;
  for (int i = -1; i <= count; i += lanes<V>) {
    const V centre = load<V>(q + i);
    const V half = limiter(load<V>(q + i - 1), centre, load<V>(q + i + 1));
    put(low + i, centre - half);
    put(high + i, centre + half);
  }
  mirror_ends<V>(tile, work, m, m + 1);
}

/// The first variables are blended in the loop that finds the weights, while it waits for its
/// division.
template <class V, int First>
[[gnu::flatten]] double blend_fluxes(int size, const Tile& tile, const Rows& left,
                                     const Rows& right, const Workspace& work) {
  const int faces = tile.count + 1;
  const View<V, 4> sides(Rows{work.single[0], work.single[1], work.single[2], work.single[3]});
  const double rate = with_mesh<V>(tile, [&]<class Grid>(const Grid mesh) {
    Crossing<V, Grid> crossing(tile);
    const std::array<View<V, First>, 4> states{View<V, First>(left), View<V, First>(work.spare),
                                               View<V, First>(right),
                                               View<V, First>(work.spare_too)};
    const View<V, First> flux(work.flux);
    const auto weigh = [&](int i) {
      const auto speeds = sides[i];
      const CentralUpwind<V> blend(min(speeds[0], speeds[2]), max(speeds[1], speeds[3]),
                                   mesh.speed(i));
      crossing.add(i, blend.speed());
      auto weights = blend.weights();
      // min and max may drop a NaN, which marks a state that is not hyperbolic.
      weights[0] = weights[0] + 0.0 * ((speeds[0] + speeds[1]) + (speeds[2] + speeds[3]));
      return weights;
    };
    pipeline<V>(0, faces, weigh, [&](int i, const Point<V, 4>& weights) {
      if (size > First) sides.set(i, weights);
      Point<V, First> through;
      each<First>([&](int m) {
        through[m] = CentralUpwind<V>::apply(weights, states[0][i][m], states[1][i][m],
                                             states[2][i][m], states[3][i][m]);
      });
      flux.set(i, through);
    });
    return crossing.rate(tile);
  });
  for (int m = First; m < size; ++m) {
    const View<V, 4> states(Rows{left[m], work.spare[m], right[m], work.spare_too[m]});
    double* const flux = work.flux[m];
    for (int i = 0; i < faces; i += lanes<V>) {
      const auto state = states[i];
      put(flux + i, CentralUpwind<V>::apply(sides[i], state[0], state[1], state[2], state[3]));
    }
  }
  return rate;
}

template <class V, class Rules>
double general_fluxes(const Rules& rules, const Tile& tile, const Workspace& work,
                      const GeneralRows<V>& rows) {
  const int count = rows.padded(tile.count + 1);
  const Rows left = rows.shifted(work.high, -1);
  const Rows right = work.low;
  const ProbedFaces<V> probed(tile, rules.size(), left, right,
                              has_plain_lines<V>(tile) ? tile.in : work.primitive, rows.x);
  if constexpr (requires { rules.fused; }) {
    if (tile.faces == nullptr && !tile.geometry.moving())
      return rules.template still_fluxes<V>(tile, work, rows, probed);
  }
  rules.template fluxes<V>(left, rows.x, rows.t,
                           rows.outputs(work.spare, work.single[0], work.single[1]), count);
  probed.widen(work.single[0], work.single[1]);
  rules.template fluxes<V>(right, rows.x, rows.t,
                           rows.outputs(work.spare_too, work.single[2], work.single[3]), count);
  return rules.size() == 1 ? blend_fluxes<V, 1>(1, tile, left, right, work)
                           : blend_fluxes<V, 2>(rules.size(), tile, left, right, work);
}

/// Fills work.source, by the midpoint rule or, with WENO, by Simpson's. Returns the fastest decay.
template <class V, class Rules>
double general_sources(const Rules& rules, const Tile& tile, const Workspace& work,
                       const GeneralRows<V>& rows) {
  const int size = rules.size();
  const int count = rows.padded(tile.count);
  const bool high_order = tile.reconstruction == Reconstruction::weno5;
  double* centres = work.single[0];
  double* decay = work.single[1];
  for (int i = 0; i < count; i += lanes<V>) {
    put(centres + i, 0.5 * (load<V>(rows.x + i) + load<V>(rows.x + i + 1)));
  }
  const auto evaluate = [&](const Rows& q, double* x, const Rows& out) {
    rules.template sources<V>(q, x, rows.t, rows.outputs(out, decay, nullptr), count);
  };
  const auto combine = [&](const Rows& low, const Rows& middle, const Rows& high, auto rule) {
    for (int m = 0; m < size; ++m) {
      for (int i = 0; i < count; i += lanes<V>) {
        put(middle[m] + i, rule(load<V>(low[m] + i), load<V>(middle[m] + i), load<V>(high[m] + i)));
      }
    }
  };
  if (high_order) {
    evaluate(work.low, rows.x, work.spare);
    evaluate(work.high, rows.x + 1, work.spare_too);
    combine(work.low, work.primitive, work.high, centre_value<V>);
  }
  evaluate(work.primitive, centres, work.source);
  if (high_order) combine(work.spare, work.source, work.spare_too, simpson<V>);
  V fastest(0.0);
  for (int i = 0; i < tile.count; i += lanes<V>) {
    fastest = max(fastest, before(i, tile.count, load<V>(decay + i), 0.0));
  }
  return largest(fastest);
}

/// A stage from the faces in `work`.
template <class V, class Rules>
Pace finish_general(const Rules& rules, const Tile& tile, const Workspace& work,
                    const GeneralRows<V>& rows) {
  const int size = rules.size();
  if (!rules.placeless) rows.locate(tile);
  Pace pace{.crossing = general_fluxes<V>(rules, tile, work, rows)};
  impose_end_fluxes<V>(tile, work, size);
  if (rules.has_source()) pace.decay = general_sources<V>(rules, tile, work, rows);
  for (int m = 0; m < size; ++m) {
    const Column column{rules.positive(m)};
    const bool sound = rules.has_source() ? update_cells<V, true>(column, tile, work, m)
                                          : update_cells<V, false>(column, tile, work, m);
    pace.sound = pace.sound && sound;
  }
  return pace;
}

template <class V, class Rules>
Pace advance_general(const Rules& rules, const Tile& tile, const Workspace& work) {
  const GeneralRows<V> rows(work, rules.size());
  const bool plain = has_plain_lines<V>(tile);
  if constexpr (requires { rules.fused; }) {
    if (plain && tile.predicts()) {
      rules.template predict_lines<V>(tile, work, rows);
      return finish_general<V>(rules, tile.midway(), work, rows);
    }
  }
  for (int m = 0; m < rules.size(); ++m) {
    if (plain && !rules.has_source()) {
      draw_lines<V>(tile, work, m);
    } else {
      reconstruct<V>(Column{rules.positive(m)}, tile, work, m);
    }
  }
  if (!tile.predicts()) return finish_general<V>(rules, tile, work, rows);
  predict_general<V>(rules, tile, work, rows);
  return finish_general<V>(rules, tile.midway(), work, rows);
}

}  // namespace brink::bulk
