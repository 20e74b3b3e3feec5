#pragma once

#include "brink/formula/rows.hpp"
#include "brink/internal/cells/general_kernel.hpp"
#include "cells/native_kernel.hpp"

/// The fluxes and sources of shallow water with a bed or friction.
namespace brink::bulk {

/// The tracer goes with the water, at its upwind value, so that still water does not smear it.
template <class V>
V tracer_flux(const V& discharge, const V& left, const V& right) {
  return discharge * select(discharge > V(0.0), left, right);
}

/// Hydrostatic reconstruction (Audusse and others 2004): only the water above the higher of a
/// face's two beds takes part in its flux. A moving face also sweeps the rest of the column, bed
/// included, from the cell that it moves into; so a level surface stays level on a moving grid.
/// It sweeps no water that keeps up with it, as the water at a moving shore does.
/// Leaves the depths above the step in work.single[0] (left of the face) and [1].
template <class V, class Water, MeshKind Kind>
double hydrostatic_fluxes(const Water water, const Mesh<V, Kind> mesh, const Tile& tile,
                          const Workspace& work) {
  constexpr int size = Water::size;
  constexpr int bed = Water::bed;
  const View<V, size> low(work.low);
  const View<V, size> high(work.high);
  const View<V, size> flux(work.flux);
  double* const left_depth = work.single[0];
  double* const right_depth = work.single[1];
  Crossing<V, Mesh<V, Kind>> crossing(tile);
  const V zero(0.0);
  const bool moving = Kind != MeshKind::still && tile.geometry.moving();
  const auto celerities = [&](int i) {
    return Point<V, 2>{water.celerity(high[i - 1][0]), water.celerity(low[i][0])};
  };
  pipeline<V>(0, tile.count + 1, celerities, [&](int i, const Point<V, 2>& celerity) {
    const auto left = high[i - 1];
    const auto right = low[i];
    const V r = moving ? mesh.speed(i) : zero;
    const V step = max(left[bed] - left[0], right[bed] - right[0]);
    const auto above = [&](const Point<V, size>& w, const V& of_whole_depth) {
      auto state = water.face(max(zero, min(w[0], w[bed] - step)), w[1]);
      state.slowest = w[1] - of_whole_depth;
      state.fastest = w[1] + of_whole_depth;
      return state;
    };
    const auto upper_left = above(left, celerity[0]);
    const auto upper_right = above(right, celerity[1]);
    const auto flow = central_upwind(upper_left, upper_right, r);
    Point<V, size> total;
    total[0] = flow.flux[0];
    total[1] = flow.flux[1];
    total[bed] = zero;
    if (moving) {
      const auto swept = [&](const V& a, const V& b) { return select(r > zero, b, a); };
      const V velocity = swept(left[1], right[1]);
      const V overtaking = min(max(velocity - r, min(-r, zero)), max(-r, zero));
      const V under = overtaking *
                      swept(left[0] - upper_left.conserved[0], right[0] - upper_right.conserved[0]);
      total[0] = total[0] + under;
      total[1] = total[1] + under * velocity;
      total[bed] = -r * swept(left[bed] - left[0], right[bed] - right[0]);
    }
    if constexpr (Water::has_tracer) total[2] = tracer_flux(total[0], left[2], right[2]);
    flux.set(i, total);
    put(left_depth + i, upper_left.conserved[0]);
    put(right_depth + i, upper_right.conserved[0]);
    crossing.add(i, max(flow.speed, abs(r)));
  });
  return crossing.rate(tile);
}

/// The same with the ends' fluxes and depths. Returns the largest speed over width.
template <class V, class Water>
[[gnu::flatten]] double bed_fluxes(const Water water, const Tile& tile, const Workspace& work) {
  constexpr int bed = Water::bed;
  const double rate = with_mesh<V>(
      tile, [&](const auto mesh) { return hydrostatic_fluxes<V>(water, mesh, tile, work); });
  const auto above_end = [](double level, const EndFlux* end) {
    const double depth = level > end->datum ? level - end->datum : 0.0;
    // Over a step, it is the depth whose pressure is the mean of those at its two stages.
    const double swing = 0.5 * end->datum_rise;
    return swing == 0 || depth < std::fabs(swing) ? depth
                                                  : std::sqrt(depth * depth + swing * swing);
  };
  if (tile.ends[0] != nullptr) work.single[1][0] = above_end(work.low[bed][0], tile.ends[0]);
  if (tile.ends[1] != nullptr) {
    work.single[0][tile.count] = above_end(work.high[bed][tile.count - 1], tile.ends[1]);
  }
  impose_end_fluxes<V>(tile, work, Water::size);
  return rate;
}

/// The bed's force, as the pressures at the two steps less the integral of g h (h + b)_x. Each part
/// balances on its own at rest. The integral is that of the parabolas through faces and mean.
template <class V, class Water>
V bed_force(const Water& water, const Workspace& work, int i, const V& width) {
  constexpr int bed = Water::bed;
  const V low = load<V>(work.low[bed] + i);
  const V high = load<V>(work.high[bed] + i);
  const V bulge = 0.5 * (low + high) - load<V>(work.primitive[bed] + i);
  const V tilt = load<V>(work.primitive[0] + i) * (high - low) +
                 (load<V>(work.high[0] + i) - load<V>(work.low[0] + i)) * bulge;
  const V steps =
      water.pressure(load<V>(work.single[0] + i + 1)) - water.pressure(load<V>(work.single[1] + i));
  return (steps - water.gravity * tilt) / width;
}

/// Friction's force is -resistance q|q|.
template <class V, class Water>
V resistance(const Water& water, const V& drag, const V& depth) {
  const V h = max(depth, V(water.dry));
  return drag / (h * h * cbrt(h));
}

/// The share of a discharge that a backward Euler step of friction leaves, where an Euler step
/// would take the share `stiffness`.
template <class V>
V surviving(const V& stiffness) {
  return 2.0 / (1.0 + sqrt(1.0 + 4.0 * stiffness));
}

/// MUSCL-Hancock with a bed or friction: moves each cell's faces and mean on by half a step. The
/// surface's slope drives the flow, so a lake does not change; and friction takes a backward Euler
/// step. A face may run dry.
template <class V, class Water>
[[gnu::flatten]] void predict_channel(const Water water, const Tile& tile, const Workspace& work) {
  constexpr int size = Water::size;
  const View<V, size> centres(work.primitive);
  const View<V, size> low(work.low);
  const View<V, size> high(work.high);
  const double half = 0.5 * tile.dt;
  double* const drag = work.single[3];
  if (water.drag != nullptr) {
    const Mesh<V> mesh(tile);
    const int padded = GeneralRows<V>::padded(tile.count + 2);
    double* const x = work.single[4];
    for (int i = 0; i < padded; i += lanes<V>)
      put(x + i, mesh.centre_within(i - 1, tile.between_ends == 0));
    evaluate_rows<V>(*water.drag, &x, &drag, padded);
  }
  with_mesh<V>(tile, [&](const auto mesh) {
    const double half_step = half / tile.geometry.length;
    const V uniform(half_step / tile.spacing);
    const int count = tile.count;
    for (int i = -1; i <= count; i += lanes<V>) {
      const auto w = centres[i];
      const Faces<V, size> faces{low[i], high[i]};
      Point<V, size> change;
      each<size>([&](int m) { change[m] = faces.high[m] - faces.low[m]; });
      auto fall = water.transport(w, change, 0.5 * (mesh.speed(i) + mesh.speed(i + 1)));
      const V ratio = mesh.stretched() ? half_step / mesh.width(i) : uniform;
      each<size>([&](int m) { fall[m] = ratio * fall[m]; });
      if (water.drag != nullptr) {
        const V free = w[1] - fall[1];
        const V stiffness =
            half * resistance(water, load<V>(drag + i + 1), w[0]) * abs(w[0] * free);
        fall[1] = w[1] - free * surviving(stiffness);
      }
      const auto wet = w[0] > V(water.dry);
      const auto moved = [&](Point<V, size> state) {
        each<size>([&](int m) { state[m] = state[m] - only(wet, fall[m]); });
        const V lacking = min(state[0], V(0.0));
        state[0] = state[0] - lacking;
        if constexpr (Water::has_bed) state[Water::bed] = state[Water::bed] - lacking;
        return state;
      };
      centres.set(i, moved(w));
      low.set(i, moved(faces.low));
      high.set(i, moved(faces.high));
    }
  });
  mirror_ends<V>(tile, work, 0, size);
}

/// The mean of friction's force over cell i. `drag` is at its left face, centre and right face.
template <class V, class Water>
V mean_friction(const Water& water, const Tile& tile, const Workspace& work, int i,
                const Point<V, 3>& drag) {
  const auto force = [&](const V& coefficient, const V& h, const V& q) {
    return -resistance(water, coefficient, h) * q * abs(q);
  };
  const auto flow = [&](const Rows& w) {
    const V h = load<V>(w[0] + i);
    return Point<V, 2>{h, h * load<V>(w[1] + i)};
  };
  const auto [h, q] = flow(work.primitive);
  const V midpoint = force(drag[1], h, q);
  if (tile.reconstruction != Reconstruction::weno5) return midpoint;
  const auto low = flow(work.low);
  const auto high = flow(work.high);
  const V centre =
      force(drag[1], centre_value(low[0], h, high[0]), centre_value(low[1], q, high[1]));
  return select(near_mean(low[0], h) && near_mean(high[0], h),
                simpson(force(drag[0], low[0], low[1]), centre, force(drag[2], high[0], high[1])),
                midpoint);
}

/// Adds friction to the momentum's source. It is explicit, and so of full order, where a step
/// resolves it; in thin layers it turns into the exact backward Euler step, which cannot reverse
/// the flow. Both keep a steady balance.
template <class V, class Water>
[[gnu::flatten]] void add_friction(const Water water, const Tile& tile, const Workspace& work) {
  const Mesh<V> mesh(tile);
  const int padded = GeneralRows<V>::padded(tile.count + 1);
  double* const at_faces = work.single[2];
  double* const at_centres = work.single[3];
  double* const x = work.single[4];
  for (int i = 0; i < padded; i += lanes<V>) put(x + i, mesh.x(i));
  evaluate_rows<V>(*water.drag, &x, &at_faces, padded);
  for (int i = 0; i < padded; i += lanes<V>) put(x + i, 0.5 * (mesh.x(i) + mesh.x(i + 1)));
  evaluate_rows<V>(*water.drag, &x, &at_centres, padded);

  const double dt = tile.dt;
  for (int i = 0; i < tile.count; i += lanes<V>) {
    const Point<V, 3> drag{load<V>(at_faces + i), load<V>(at_centres + i),
                           load<V>(at_faces + i + 1)};
    const V ratio = (dt / tile.geometry.length) / mesh.width(i);
    const auto transported = [&](int m) {
      return load<V>(tile.in[m] + i) * (1 / tile.geometry.scale) +
             ratio * (load<V>(work.flux[m] + i) - load<V>(work.flux[m] + i + 1));
    };
    const V other = load<V>(work.source[1] + i);
    const V frictionless = transported(1) + dt * other;
    const V h = load<V>(work.primitive[0] + i);
    const V stiffness_after = dt * resistance(water, drag[1], transported(0)) * abs(frictionless);
    const V stiffness_before =
        dt * resistance(water, drag[1], h) * abs(h * load<V>(work.primitive[1] + i));
    const V implicit = (surviving(stiffness_after) - 1.0) * frictionless * (1 / dt);
    const V stiff = min(max(4.0 * max(stiffness_before, stiffness_after) - 1.0, V(0.0)), V(1.0));
    const V plain = mean_friction(water, tile, work, i, drag);
    put(work.source[1] + i, other + ((1.0 - stiff) * plain + stiff * implicit));
  }
}

template <class V, class Water>
[[gnu::flatten]] void channel_sources([[maybe_unused]] const Water water, const Tile& tile,
                                      const Workspace& work) {
  const Mesh<V> mesh(tile);
  const View<V, Water::size> source(work.source);
  for (int i = 0; i < tile.count; i += lanes<V>) {
    Point<V, Water::size> s;
    each<Water::size>([&](int m) { s[m] = V(0.0); });
    if constexpr (Water::has_bed) {
      s[1] = bed_force(water, work, i, tile.geometry.length * mesh.width(i));
    }
    source.set(i, s);
  }
}

}  // namespace brink::bulk
