#pragma once

#include "brink/internal/cells/general_rows.hpp"

namespace brink::bulk {

/// Leaves what the own two fluxes of cells -1 to count bring them in work.spare, and their source
/// in work.source. Each row starts with cell -1.
template <class V, class Rules>
void own_rates(const Rules& rules, const Tile& tile, const Workspace& work,
               const GeneralRows<V>& rows) {
  const Mesh<V> mesh(tile);
  const bool periodic = tile.between_ends == 0;
  const int count = rows.padded(tile.count + 2);
  for (int i = 0; i <= count && !rules.placeless; i += lanes<V>) {
    put(rows.x + i, mesh.x_within(i - 1, periodic));
    put(rows.t + i, V(tile.geometry.time));
  }
  rules.template net_fluxes<V>(rows.shifted(work.low, -1), rows.shifted(work.high, -1), rows.x,
                               rows.t, work.spare, count);
  if (!rules.has_source()) return;
  for (int i = 0; i < count; i += lanes<V>) put(rows.x + i, mesh.centre_within(i - 1, periodic));
  rules.template sources<V>(rows.shifted(work.primitive, -1), rows.x, rows.t,
                            rows.outputs(work.source, work.single[0], nullptr), count);
}

/// MUSCL-Hancock: moves each cell's faces on by half a step, by the difference of its own two
/// fluxes and by its source. A cell keeps its faces where a positive variable would not stay so.
template <class V, class Rules>
[[gnu::flatten]] void predict_general(const Rules& rules, const Tile& tile, const Workspace& work,
                                      const GeneralRows<V>& rows) {
  own_rates<V>(rules, tile, work, rows);
  const int cells = tile.count + 2;
  const bool sourced = rules.has_source();
  double* const room = work.single[0];
  bool guarded = false;
  const auto faces_of = [&](int m) {
    return std::array{work.low[m] - 1, work.high[m] - 1, work.primitive[m] - 1};
  };
  const auto shift = [sourced](const std::array<double*, 3>& faces, int i, const V& change) {
    // Only a source reads the mean.
    each<3>([&](int k) {
      if (k < 2 || sourced) put(faces[k] + i, load<V>(faces[k] + i) + change);
    });
  };
  bool any_positive = false;
  for (int m = 0; m < rules.size(); ++m) any_positive = any_positive || rules.positive(m);
  for (int m = 0; m < rules.size(); ++m) {
    with_mesh<V>(tile, [&]<class Grid>(const Grid mesh) {
      const auto faces = faces_of(m);
      const double* const sources = work.source[m];
      double* const changes = work.spare[m];
      const double half = 0.5 * tile.dt;
      const double half_step = half / tile.geometry.length;
      const V uniform(half_step / tile.spacing);
      const bool positive = rules.positive(m);
      for (int i = 0; i < cells; i += lanes<V>) {
        const Point<V, 2> q{load<V>(faces[0] + i), load<V>(faces[1] + i)};
        V net = load<V>(changes + i);
        if constexpr (!std::is_same_v<Grid, Mesh<V, MeshKind::still>>)
          net = net + 0.5 * (mesh.speed(i - 1) + mesh.speed(i)) * (q[1] - q[0]);
        V change = (mesh.stretched() ? half_step / mesh.width(i - 1) : uniform) * net;
        if (sourced) change = change + half * load<V>(sources + i);
        if (!any_positive) {
          shift(faces, i, change);
          continue;
        }
        put(changes + i, change);
        const V least = min(q[0], q[1]) + change;
        if (positive) put(room + i, guarded ? min(load<V>(room + i), least) : least);
      }
      guarded = guarded || positive;
    });
  }
  for (int m = 0; m < rules.size() && guarded; ++m) {
    const auto faces = faces_of(m);
    const double* const changes = work.spare[m];
    for (int i = 0; i < cells; i += lanes<V>)
      shift(faces, i, only(load<V>(room + i) > V(0.0), load<V>(changes + i)));
  }
  mirror_ends<V>(tile, work, 0, rules.size());
}

}  // namespace brink::bulk
