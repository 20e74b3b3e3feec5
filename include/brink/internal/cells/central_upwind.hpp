#pragma once

#include <limits>

#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {

/// The central-upwind flux (Kurganov, Noelle and Petrova 2001) through a face that moves at r:
///   [a+ (F_L - s- Q_L) - a- (F_R - s+ Q_R)] / (a+ - a-),   a = s - r,
/// where s- and s+ bound the wave speeds and r. In this form a dry cell never loses mass to
/// rounding.
template <class V>
class CentralUpwind {
 public:
  CentralUpwind(const V& slowest, const V& fastest, const V& face_speed)
      : slow_(min(slowest, face_speed)),
        fast_(max(fastest, face_speed)),
        ahead_(fast_ - face_speed),
        behind_(face_speed - slow_) {}

  /// The two sides' weights and the two speeds, which serve every variable.
  [[nodiscard]] Point<V, 4> weights() const {
    // Where no wave moves, the flux is the mean of the two sides.
    const V ahead = max(ahead_, V(least));
    const V behind = max(behind_, V(least));
    const V inverse = 1.0 / (ahead + behind);
    return {ahead * inverse, behind * inverse, slow_, fast_};
  }

  static V apply(const Point<V, 4>& weights, const V& left, const V& left_flux, const V& right,
                 const V& right_flux) {
    return weights[0] * (left_flux - weights[2] * left) +
           weights[1] * (right_flux - weights[3] * right);
  }

  /// The same in fewer operations, for a fluid, whose flux is u Q + (0, p, p u).
  template <int Size>
  Point<V, Size> of_fluid(const Parcel<V>& left, const Parcel<V>& right) const {
    const V inverse = 1.0 / ((ahead_ + behind_) + least);
    const V left_volume = ahead_ * (left.velocity - slow_);
    const V right_volume = behind_ * (right.velocity - fast_);
    const V left_mass = left_volume * left.density;
    const V right_mass = right_volume * right.density;
    const V left_force = ahead_ * left.pressure;
    const V right_force = behind_ * right.pressure;
    Point<V, Size> flux;
    flux[0] = inverse * (left_mass + right_mass);
    flux[1] = inverse * ((left_mass * left.velocity + left_force) +
                         (right_mass * right.velocity + right_force));
    if constexpr (Size > 2) {
      flux[2] = inverse * ((left_volume * left.energy + left_force * left.velocity) +
                           (right_volume * right.energy + right_force * right.velocity));
    }
    return flux;
  }

  /// The fastest wave, relative to the face.
  [[nodiscard]] V speed() const { return max(ahead_, behind_); }

  static constexpr double least = 1e-300;  ///< Of the speeds that weigh the two sides.

 private:
  V slow_, fast_, ahead_, behind_;
};

template <class V, int Size>
struct FaceFlux {
  Point<V, Size> flux;
  V speed;
};

template <class V, int Size>
FaceFlux<V, Size> central_upwind(const FaceState<V, Size>& left, const FaceState<V, Size>& right,
                                 const V& face_speed) {
  const CentralUpwind<V> blend(min(left.slowest, right.slowest), max(left.fastest, right.fastest),
                               face_speed);
  FaceFlux<V, Size> result;
  const auto weights = blend.weights();
  each<Size>([&](int m) {
    result.flux[m] =
        blend.apply(weights, left.conserved[m], left.flux[m], right.conserved[m], right.flux[m]);
  });
  result.speed = blend.speed();
  return result;
}

/// `celerity` is the larger of the two sides', so that a face needs only one square root.
template <class V, int Size>
FaceFlux<V, Size> central_upwind(const Parcel<V>& left, const Parcel<V>& right, const V& celerity,
                                 const V& face_speed) {
  const CentralUpwind<V> blend(min(left.velocity, right.velocity) - celerity,
                               max(left.velocity, right.velocity) + celerity, face_speed);
  return {blend.template of_fluid<Size>(left, right), blend.speed()};
}

/// The largest speed over cell width among a tile's faces.
template <class V, class Grid = Mesh<V>>
class Crossing {
 public:
  explicit Crossing(const Tile& tile) : mesh_(tile), faces_(tile.count + 1) {}

  void add(int face, V speed) {
    if (mesh_.stretched()) speed = speed / min(mesh_.width(face - 1), mesh_.width(face));
    most_ = max(most_, before(face, faces_, speed, 0.0));
  }

  [[nodiscard]] double rate(const Tile& tile) const {
    return largest(most_) / (tile.geometry.length * (mesh_.stretched() ? 1 : tile.spacing));
  }

 private:
  Grid mesh_;
  int faces_;
  V most_ = V(0.0);
};

/// An end's flux and the next face's come by different arithmetic. Where they agree to rounding,
/// the cell gets one value on both sides, so that a uniform state stays exactly uniform.
template <class V>
V end_flux(const V& imposed, const V& next) {
  constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
  return select(abs(imposed - next) <= rounding * abs(next), next, imposed);
}

template <class V>
void impose_end_fluxes(const Tile& tile, const Workspace& work, int size) {
  for (int m = 0; m < size; ++m) {
    double* flux = work.flux[m];
    const auto imposed = [&](int side, int next) {
      return largest(end_flux(V(tile.ends[side]->flux[m]), V(flux[next])));
    };
    if (tile.ends[0] != nullptr) flux[0] = imposed(0, 1);
    if (tile.ends[1] != nullptr) flux[tile.count] = imposed(1, tile.count - 1);
  }
}

}  // namespace brink::bulk
