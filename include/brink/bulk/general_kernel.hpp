#pragma once

#include <algorithm>

#include "brink/bulk/central_upwind.hpp"
#include "brink/bulk/update.hpp"
#include "brink/bulk/weno.hpp"

/// The stage of a system that is known only by its flux, speeds and source over whole rows. `Rules`
/// has size(), has_source(), positive(m), and
///   fluxes<V>(q, x, t, out, count):   out is the flux, then the slowest and the fastest speed;
///   sources<V>(q, x, t, out, count):  out is the source, then its fastest rate of decay.
namespace brink::bulk {

/// One variable on its own.
struct Column {
  static constexpr int size = 1;
  bool positive = false;

  template <class V>
  [[nodiscard]] Point<V, 1> primitive(const Point<V, 1>& q) const {
    return q;
  }
  template <class V>
  [[nodiscard]] auto admissible(const Point<V, 1>& q) const {
    return q[0] > V(positive ? 0.0 : -std::numeric_limits<double>::infinity());
  }
  template <class V>
  [[nodiscard]] auto trusts(const Point<Point<V, 1>, 5>& cells, const Point<V, 1>& low,
                            const Point<V, 1>& high) const {
    return (near_mean(low[0], cells[2][0]) && near_mean(high[0], cells[2][0])) ||
           V(positive ? 0.0 : 1.0) > V(0.0);
  }
};

using OutputRows = std::array<double*, max_fields + 2>;

/// The first `size` of `rows`, and two more.
template <class V>
OutputRows joined(const Rows& rows, int size, double* next, double* last) {
  OutputRows all{};
  for (int m = 0; m < size; ++m) all[m] = rows[m];
  all[size] = next;
  all[size + 1] = last;
  return all;
}

template <class V>
class GeneralRows {
 public:
  GeneralRows(const Tile& tile, const Workspace& work, int size)
      : x(work.single[4]), t(work.single[5]), size_(size) {
    const Mesh<V> mesh(tile);
    for (int i = 0; i < padded(tile.count + 2); i += lanes<V>) {
      put(x + i, mesh.x(i));
      put(t + i, V(tile.geometry.time));
    }
  }

  static int padded(int count) {
    return (count + widest_vector - 1) / widest_vector * widest_vector;
  }

  [[nodiscard]] Rows shifted(Rows rows, int by) const {
    for (int m = 0; m < size_; ++m) rows[m] += by;
    return rows;
  }

  [[nodiscard]] OutputRows outputs(const Rows& rows, double* next, double* last) const {
    return joined<V>(rows, size_, next, last);
  }

  double* x;
  double* t;

 private:
  int size_;
};

template <class V, class Rules>
[[gnu::flatten]] double general_fluxes(const Rules& rules, const Tile& tile, const Workspace& work,
                                       const GeneralRows<V>& rows) {
  const int size = rules.size();
  const int faces = tile.count + 1;
  const Rows left = rows.shifted(work.high, -1);
  const Rows right = work.low;
  const auto from_left = rows.outputs(work.spare, work.single[0], work.single[1]);
  const auto from_right = rows.outputs(work.spare_too, work.single[2], work.single[3]);
  rules.template fluxes<V>(left, rows.x, rows.t, from_left, rows.padded(faces));
  rules.template fluxes<V>(right, rows.x, rows.t, from_right, rows.padded(faces));
  const Mesh<V> mesh(tile);
  Crossing<V> crossing(tile);
  const Rows flux = work.flux;
  for (int i = 0; i < faces; i += lanes<V>) {
    Point<V, 4> speeds;
    each<4>([&](int k) { speeds[k] = load<V>(work.single[k] + i); });
    const V slowest = min(speeds[0], speeds[2]);
    const V fastest = max(speeds[1], speeds[3]);
    // min and max may drop a NaN, which marks a state that is not hyperbolic.
    const V poison = 0.0 * ((speeds[0] + speeds[1]) + (speeds[2] + speeds[3]));
    const CentralUpwind<V> blend(slowest, fastest, mesh.speed(i));
    crossing.add(i, blend.speed());
    for (int m = 0; m < size; ++m) {
      put(flux[m] + i, poison + blend(load<V>(left[m] + i), load<V>(from_left[m] + i),
                                      load<V>(right[m] + i), load<V>(from_right[m] + i)));
    }
  }
  return crossing.rate(tile);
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

template <class V, class Rules>
Pace advance_general(const Rules& rules, const Tile& tile, const Workspace& work) {
  const int size = rules.size();
  for (int m = 0; m < size; ++m) reconstruct<V>(Column{rules.positive(m)}, tile, work, m);
  const GeneralRows<V> rows(tile, work, size);
  Pace pace{.crossing = general_fluxes<V>(rules, tile, work, rows)};
  impose_end_fluxes<V>(tile, work, size);
  if (rules.has_source()) pace.decay = general_sources<V>(rules, tile, work, rows);
  for (int m = 0; m < size; ++m) {
    const bool sound =
        update_cells<V>(Column{rules.positive(m)}, tile, work, rules.has_source(), m);
    pace.sound = pace.sound && sound;
  }
  return pace;
}

}  // namespace brink::bulk
