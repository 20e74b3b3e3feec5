#pragma once

#include <limits>

#include "brink/internal/cells/weno.hpp"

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
  GeneralRows(const Workspace& work, int size)
      : x(work.single[4]), t(work.single[5]), size_(size) {}

  void locate(const Tile& tile) const {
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

}  // namespace brink::bulk
