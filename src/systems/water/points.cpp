// What model.cpp and waves.cpp answer of one wet point, as programs for many.
#include "systems/water/points.hpp"

#include <fmt/format.h>

#include "systems/water/waves.hpp"

namespace brink::water {
namespace {

/// All reaches share these, since whatever sets one apart is among their inputs.
class WetPoint {
  const std::vector<std::string> names_ = [] {
    std::vector<std::string> all(PointPrograms::most_inputs);
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = fmt::format("input:{}", k);
    return all;
  }();
  const Exprs in_ = symbols(names_);
  // The pair is one or the other.
  const Expr h_ = in_[0], hu_ = in_[1];
  const Expr c_ = in_[0], u_ = in_[1];
  const Exprs more_{in_.begin() + 4, in_.end()};
  const Exprs constants_{in_.begin() + PointPrograms::first_constant, in_.end()};
  const Expr gravity_ = constants_[0], dry_ = constants_[1], film_ = constants_[2];
  const Expr bed_ = constants_[3], drag_ = constants_[4];
  const Expr root_gravity_ = sqrt(gravity_);
  const Expr depth_ = c_ * c_;

  [[nodiscard]] Program of(const Exprs& outputs) const { return {outputs, names_}; }

  /// As WaterWaves::inside(), away from a shore.
  [[nodiscard]] Program extrapolated(bool has_bed) const {
    const LastFormulas line{{more_[7], more_[8]}};
    const Exprs h{h_, more_[1], more_[4]};
    const Exprs u{hu_ / h[0], more_[2] / h[1], more_[5] / h[2]};
    Expr depth = h[0] + line.change(h);
    Expr under;
    Exprs flat = h;
    if (has_bed) {
      const Exprs level{h[0] + more_[0], h[1] + more_[3], h[2] + more_[6]};
      const Expr tilt = line.change(level);
      const Expr surface = level[0] + tilt;
      const Expr column = surface - bed_;
      const Expr doubt = 2.0 * min(abs(tilt), line.bend(level));
      depth = min(min(max(depth, column - doubt), column + doubt), most_over_mean * h[0]);
      under = surface - depth;
      for (const int j : {0, 2}) flat[j] = min(level[j] - bed_, most_over_mean * h[j]);
    }
    const auto root = [&](const Expr& own, int j) {
      return own / sqrt(max(shore_share * h[j], own));
    };
    return of({min(depth - max(film_, shore_share * h[0]), min(flat[0], flat[2])), under,
               root(depth, 0), u[0] + line.change(u), root(flat[0], 0), u[0], root(flat[2], 2),
               u[2]});
  }

  /// As WaterModel::end_sources().
  [[nodiscard]] Program leaving(bool has_friction) const {
    const Expr slowing = has_friction ? drag_ * abs(u_) / (depth_ * cbrt(depth_)) : 0.0;
    return of({-u_ * more_[0], -slowing * u_, 2.0 * slowing});
  }

 public:
  const Program margin = of({h_ - film_});
  const Program magnitudes = of({h_, abs(hu_) + h_* sqrt(gravity_* h_)});
  const std::array<Program, 2> inside{extrapolated(false), extrapolated(true)};
  const Program flux = of({depth_ * u_, depth_* u_* u_ + 0.5 * gravity_* depth_* depth_});
  const Program scales = of({c_, abs(u_) + root_gravity_* c_});
  const Program waves = of({c_, u_ - root_gravity_* c_, -2.0 * root_gravity_, 1.0,
                            u_ + root_gravity_* c_, 2.0 * root_gravity_, 1.0});
  const std::array<Program, 2> sources{leaving(false), leaving(true)};
  const Program to_end = of({sqrt(max(h_, 0.0)), select(is_positive(h_ - dry_), hu_ / h_, 0.0)});
  const Program from_end = of({depth_, u_* depth_});
  const Program end_gradient = of({more_[0] / (2.0 * c_), (more_[1] - u_ * more_[0]) / depth_});
};

}  // namespace

PointPrograms water_points(const WaterFields& system, const Program* drag) {
  static const WetPoint point;
  const Program bed({system.datum ? system.datum->height : 0.0}, {"x"});
  return {.margin = &point.margin,
          .magnitudes = &point.magnitudes,
          .inside = &point.inside[system.datum ? 1 : 0],
          .flux = &point.flux,
          .scales = &point.scales,
          .waves = &point.waves,
          .sources = &point.sources[drag != nullptr ? 1 : 0],
          .to_end = &point.to_end,
          .from_end = &point.from_end,
          .end_gradient = &point.end_gradient,
          .constants = [&water = system.hydraulics(), bed, drag](double x, double* values) {
            std::ranges::copy(std::array{water.gravity, water.dry, water.film()}, values);
            bed(&x, &values[3]);
            if (drag != nullptr) (*drag)(&x, &values[4]);
          }};
}

}  // namespace brink::water
