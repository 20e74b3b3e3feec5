#include "brink/dae/tableau.hpp"

#include <array>

namespace brink {
namespace {

/// The fourth-order method SSPRK(10,4) (Ketcheson 2008): ten Euler steps E(u) = u + (dt/6) f(u).
/// Two are blended:  u[5] = (3/5) u[0] + (2/5) E(u[4]),  and
///   u[10] = (1/25) u[0] + (9/25) E(u[4]) + (3/5) E(u[9]).
/// E(u[4]) is not kept, but equals u[0] + (5/2)(u[5] - u[0]), so `recall` is (9/10)(5/2).
Tableau ten_stages() {
  Tableau tableau{.order = 4, .remembered = 5};
  for (const int sixths : {0, 1, 2, 3, 4, 2, 3, 4, 5, 6}) {
    tableau.stages.push_back({.euler = 1.0 / 6, .time = sixths / 6.0});
  }
  tableau.stages[4].keep = 0.4;
  tableau.stages[9].keep = 0.6;
  tableau.stages[9].recall = 2.25;
  return tableau;
}

}  // namespace

const Tableau& ssp_tableau(int order) {
  static const std::array<Tableau, 4> tableaux{
      Tableau{1, {{}}}, Tableau{2, {{}, {.keep = 0.5, .time = 1}}},
      Tableau{3, {{}, {.keep = 0.25, .time = 1}, {.keep = 2.0 / 3, .time = 0.5}}}, ten_stages()};
  return tableaux.at(order - 1);
}

}  // namespace brink
