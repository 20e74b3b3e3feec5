#include "systems/custom/fused_passes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brink/internal/cells/central_upwind.hpp"
#include "systems/custom/lines.hpp"

namespace brink {
namespace {

/// Some single inputs of a program, and then some states.
class PassInputs {
 public:
  PassInputs(int singles, int states, int size) : singles_(singles), size_(size) {
    for (int k = 0; k < singles + states * size; ++k) names.push_back(fmt::format("#{}", k));
  }
  Expr operator[](int k) const { return Expr::variable(names[k]); }
  [[nodiscard]] Exprs state(int k) const {
    const auto first = names.begin() + singles_ + std::ptrdiff_t{k} * size_;
    return symbols({first, first + size_});
  }

  std::vector<std::string> names;

 private:
  int singles_;
  int size_;
};

Exprs flux_balance(const terms::Terms& terms, const terms::Spot& low, const terms::Spot& high) {
  Exprs net = terms.at(terms.flux, low);
  const Exprs leaving = terms.at(terms.flux, high);
  for (int m = 0; m < terms.size(); ++m) net[m] = net[m] - leaving[m];
  return net;
}

/// As CentralUpwind, for a face that stands still. A speed that is NaN makes the flux so.
Program still_flux(const terms::Terms& terms) {
  const PassInputs in(2, 2, terms.size());
  const std::array<terms::Spot, 2> sides{
      {{in.state(0), in[0], in[1]}, {in.state(1), in[0], in[1]}}};
  const auto speed = [&](int side, int k) { return terms.at(terms.speeds[k], sides[side]); };
  const Expr slow = lesser(0.0, min(speed(0, 0), speed(1, 0)));
  const Expr fast = greater(0.0, max(speed(0, 1), speed(1, 1)));
  using Blend = bulk::CentralUpwind<Expr>;
  const Expr ahead = greater(Blend::least, fast);
  const Expr behind = greater(Blend::least, -slow);
  const Expr inverse = 1.0 / (ahead + behind);
  Exprs outputs;
  for (int m = 0; m < terms.size(); ++m) {
    outputs.push_back(Blend::apply({ahead * inverse, behind * inverse, slow, fast}, sides[0].q[m],
                                   terms.at(terms.flux[m], sides[0]), sides[1].q[m],
                                   terms.at(terms.flux[m], sides[1])));
  }
  outputs.push_back(greater(fast, -slow));
  return {outputs, in.names};
}

/// As predict_general.
Program predicted_faces(const terms::Terms& terms, double theta) {
  const int n = terms.size();
  const PassInputs in(6, 3, n);
  const Exprs mean = in.state(1);
  std::array<Exprs, 3> nodes{mean, mean, mean};
  for (int m = 0; m < n; ++m) {
    const Expr left = in.state(0)[m];
    const Expr right = in.state(2)[m];
    const Expr half =
        (0.5 * theta) *
        nearest_to_zero(mean[m] - left, (0.5 / theta) * (right - left), right - mean[m]);
    nodes[0][m] = mean[m] - half;
    nodes[1][m] = mean[m] + half;
  }
  Exprs change = flux_balance(terms, {nodes[0], in[0], in[3]}, {nodes[1], in[1], in[3]});
  std::optional<Expr> room;
  for (int m = 0; m < n; ++m) {
    change[m] = in[5] * change[m] + in[4] * terms.at(terms.source[m], {mean, in[2], in[3]});
    const Expr least = lesser(nodes[0][m], nodes[1][m]) + change[m];
    if (terms.is_amount(m)) room = room ? min(*room, least) : least;
  }
  Exprs outputs;
  for (int k = 0; k < (std::ranges::all_of(terms.source, is_zero) ? 2 : 3) * n; ++k) {
    const Expr& shift = change[k % n];
    outputs.push_back(nodes[k / n][k % n] +
                      (room ? select(is_positive(*room), shift, 0.0) : shift));
  }
  return {outputs, in.names};
}

}  // namespace

FusedPasses::FusedPasses(const terms::Terms& terms, std::optional<double> theta)
    : flux(still_flux(terms)) {
  if (!theta) return;
  const PassInputs in(3, 2, terms.size());
  net_flux = {flux_balance(terms, {in.state(0), in[0], in[2]}, {in.state(1), in[1], in[2]}),
              in.names};
  faces = predicted_faces(terms, *theta);
}

}  // namespace brink
