// Steady frictionless flow over a bump. The discharge q is uniform, and so is the head
// bed + h + q^2/(2 g h^2) except at a hydraulic jump, where q^2/(g h) + h^2/2 is continuous.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brink/formula/program.hpp"
#include "systems/water/fields.hpp"

namespace brink::water {

using namespace solutions;

namespace {

constexpr int bed_probes = 4096;  ///< Of the bed, to find its crest and check its shape.

class SteadyFlow {
 public:
  SteadyFlow(const Expr& bed, const Domain& domain, double critical_depth, double tail_depth)
      : bed_({bed, derivative(bed, "x")}, {"x"}),
        critical_(critical_depth),
        tail_head_(height(domain.right) + tail_depth +
                   0.5 * std::pow(critical_, 3) / (tail_depth * tail_depth)) {
    const auto probe = [&](int k) {
      return domain.left + (domain.right - domain.left) * std::clamp(k, 0, bed_probes) / bed_probes;
    };
    int top = 0;
    for (int k = 0; k <= bed_probes; ++k) {
      if (height(probe(k)) > height(probe(top))) top = k;
    }
    crest_ = bisect([&](double x) { return shape(x)[1] > 0; }, probe(top - 1), probe(top + 1));
    crest_head_ = height(crest_) + 1.5 * critical_;
    if (tail_depth > critical_ && tail_head_ >= crest_head_) return;

    need(top > 0 && top < bed_probes, "subcritical flow, or a crest inside the domain");
    for (int k = top; k < bed_probes; ++k) {
      need(height(probe(k + 1)) <= height(probe(k)), "a bed that does not rise after its crest");
    }
    const auto swept = [&](double x) {
      return momentum(root(crest_head_, x, false)) >= momentum(root(tail_head_, x, true));
    };
    const bool free = tail_depth <= critical_ || swept(domain.right);
    jump_ = free ? for_ever : bisect(swept, crest_, domain.right);
  }

  [[nodiscard]] double height(double x) const { return shape(x)[0]; }

  [[nodiscard]] double depth(double x) const {
    return x >= jump_ ? root(tail_head_, x, true) : root(crest_head_, x, x < crest_);
  }

 private:
  [[nodiscard]] std::array<double, 2> shape(double x) const {
    std::array<double, 2> height_and_slope{};
    bed_(&x, height_and_slope.data());
    return height_and_slope;
  }

  /// Solves h^3 - e h^2 + critical^3/2 = 0 for e = head - bed. Too low a head gives critical flow.
  [[nodiscard]] double root(double head, double x, bool subcritical) const {
    const double e = std::max(head - height(x), 1.5 * critical_);
    const double angle = std::acos(std::max(-1.0, 1 - 6.75 * std::pow(critical_ / e, 3)));
    return e / 3 * (1 + 2 * std::cos((subcritical ? angle : angle - 2 * std::numbers::pi) / 3));
  }

  [[nodiscard]] double momentum(double h) const { return std::pow(critical_, 3) / h + 0.5 * h * h; }

  Program bed_;
  double critical_;
  double tail_head_;
  double crest_ = 0;
  double crest_head_ = 0;
  double jump_ = -for_ever;  ///< The tail water sets the head from here on.
};

}  // namespace

Solution steady_channel(const Problem& problem) {
  const SystemSpec& system = problem.system;
  need(!system.own && system.name == "shallow_water" && system.bed && !system.manning &&
           !system.tracer,
       "the shallow_water system with a bed, and without manning or tracer");
  const double discharge = constant_argument(problem, problem.left, "value").value_or(0);
  need(is_only(problem.left, "discharge") && discharge > 0,
       "a left end of type discharge with a constant, positive value");
  const double tail_depth = constant_argument(problem, problem.right, "value").value_or(0);
  need(is_only(problem.right, "depth") && tail_depth > 0,
       "a right end of type depth with a constant, positive value");

  Scope scope = problem.scope;
  scope.names["x"] = Expr::variable("x");
  const SteadyFlow flow(parse_formula(system.bed.value_or(Text{}), scope), problem.domain,
                        std::cbrt(discharge * discharge / system.gravity), tail_depth);
  const auto at = [=](double x, double /*t*/, State& fields) {
    const double h = flow.depth(x);
    fields = {h, discharge / h, flow.height(x)};
  };
  return {at, [] { return for_ever; }};
}

}  // namespace brink::water
