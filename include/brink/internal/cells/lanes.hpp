#pragma once

#include <type_traits>
#include <utility>
#include <xsimd/xsimd.hpp>

#include "brink/internal/cells/number.hpp"
#include "brink/internal/cells/tile.hpp"

/// The kernels are templates on V, which is double or an xsimd batch. Every cell takes the same
/// arithmetic whatever its lane, which is why results do not depend on tiles, threads or ranks.
namespace brink::bulk {

/// The widest vector that the compiler's flags allow.
#if XSIMD_WITH_SSE2 || XSIMD_WITH_NEON64
using NativeLanes = xsimd::batch<double>;
#else
using NativeLanes = double;
#endif

template <class V>
inline constexpr int lanes = static_cast<int>(sizeof(V) / sizeof(double));

template <class V>
V load(const double* from) {
  if constexpr (std::is_same_v<V, double>) {
    return *from;
  } else {
    return V::load_unaligned(from);
  }
}

template <class V>
void put(double* to, const V& value) {
  if constexpr (std::is_same_v<V, double>) {
    *to = value;
  } else {
    value.store_unaligned(to);
  }
}

/// Calls f(0), ..., f(Size - 1), unrolled, so that a Point stays in registers.
template <int Size, class F>
void each(const F& f) {
  [&]<int... M>(std::integer_sequence<int, M...>) { (f(M), ...); }
  (std::make_integer_sequence<int, Size>{});
}

/// Size rows as local pointers, which the compiler need not reload after every store.
template <class V, int Size>
class View {
 public:
  explicit View(const Rows& rows, int from = 0) {
    each<Size>([&](int m) { rows_[m] = rows[from + m]; });
  }
  Point<V, Size> operator[](int i) const {
    Point<V, Size> point;
    each<Size>([&](int m) { point[m] = load<V>(rows_[m] + i); });
    return point;
  }
  void set(int i, const Point<V, Size>& point) const {
    each<Size>([&](int m) { put(rows_[m] + i, point[m]); });
  }

 private:
  Point<double*, Size> rows_;
};

/// i, i + 1, ... across the lanes, for any i in or about a tile.
template <class V>
V counting(int i) {
  static constexpr auto numbers = [] {
    std::array<double, most_tile_cells + 4 * row_slack> all{};
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = static_cast<double>(k) - row_slack;
    return all;
  }();
  return load<V>(numbers.data() + row_slack + i);
}

/// `value` in the lanes from i that lie before `end`, and `other` in the rest.
template <class V>
V before(int i, int end, const V& value, double other) {
  if (i + lanes<V> <= end) [[likely]] {
    return value;
  }
  return select(counting<V>(i) < V(end), value, V(other));
}

template <class V>
double largest(const V& value) {
  double all[lanes<V>];
  put(all, value);
  double result = all[0];
  for (const double lane : all) result = lane > result ? lane : result;
  return result;
}

/// Calls finish(i, start(i)) for each vector from `from` to before `to`, with start() one vector
/// ahead. A loop that is one long chain of dependent operations would leave the processor waiting.
template <class V, class Start, class Finish>
void pipeline(int from, int to, const Start& start, const Finish& finish) {
  auto ahead = start(from);
  int i = from;
  for (; i + lanes<V> < to; i += lanes<V>) {
    const auto now = ahead;
    ahead = start(i + lanes<V>);
    finish(i, now);
  }
  finish(i, ahead);
}

/// What is known of a grid when a loop is compiled.
enum class MeshKind { still, uniform, any };

/// Where a tile's faces are and how fast they move.
template <class V, MeshKind Kind = MeshKind::any>
class Mesh {
 public:
  explicit Mesh(const Tile& tile)
      : faces_(tile.faces),
        areas_(tile.areas),
        first_(static_cast<double>(tile.first)),
        spacing_(tile.spacing),
        at_(tile.geometry) {}

  [[nodiscard]] bool stretched() const { return Kind == MeshKind::any && faces_ != nullptr; }

  V y(int face) const { return stretched() ? load<V>(faces_ + face) : number(face) * spacing_; }
  V x(int face) const { return at_.left + at_.length * y(face); }
  /// The same for a face that may lie beyond an end: at that end, or a turn away on a ring.
  V x_within(int face, bool periodic) const { return within(y(face), periodic); }
  V centre_within(int cell, bool periodic) const {
    return within(0.5 * (y(cell) + y(cell + 1)), periodic);
  }
  V speed(int face) const {
    if constexpr (Kind == MeshKind::still) return V(0.0);
    const double spread = at_.right_speed - at_.left_speed;
    return at_.left_speed + (stretched() ? spread * y(face) : (spread * spacing_) * number(face));
  }
  /// In y.
  V width(int cell) const {
    return stretched() ? load<V>(faces_ + cell + 1) - load<V>(faces_ + cell) : V(spacing_);
  }

  [[nodiscard]] bool equal_volumes() const { return !stretched() && areas_ == nullptr; }
  V volume(int cell) const {
    return areas_ != nullptr ? width(cell) * load<V>(areas_ + cell) : width(cell);
  }

 private:
  V within(const V& place, bool periodic) const {
    constexpr double beyond = 1 + 4e-16;  // The last face's y is 1 only to rounding.
    const V below = periodic ? place + 1.0 : V(0.0);
    const V above = periodic ? place - 1.0 : V(1.0);
    return at_.left +
           at_.length * select(place < V(0.0), below, select(place > V(beyond), above, place));
  }
  V number(int face) const { return counting<V>(face) + first_; }

  const double* faces_;
  const double* areas_;
  double first_;
  double spacing_;
  Geometry at_;
};

/// Calls `loop` with the simplest mesh that describes the tile.
template <class V, class Loop>
auto with_mesh(const Tile& tile, const Loop& loop) {
  if (tile.faces != nullptr) return loop(Mesh<V>(tile));
  if (tile.geometry.moving()) return loop(Mesh<V, MeshKind::uniform>(tile));
  return loop(Mesh<V, MeshKind::still>(tile));
}

}  // namespace brink::bulk
