#include "dae/equations.hpp"

#include <algorithm>
#include <cmath>

#include "dae/dense.hpp"

namespace brink {

Equations::Equations(Dae& system, Closure how, const Vector& near)
    : dae(system), closure(how), n(system.unknowns()), m(system.constraints()) {
  dae.scales(near, scale);
}

bool Equations::evaluate(const Vector& v) {
  point = v;
  if (m > 0) dae.algebraic(v, residual, jacobian);
  Vector unknown_size;
  for (int j = 0; j < n; ++j) unknown_size[j] = std::max(std::abs(v[j]), scale[j]);
  double sum = 0;
  for (int i = 0; i < m; ++i) {
    double terms = 0;
    for (int j = 0; j < n; ++j) terms += std::abs(jacobian[i][j]) * unknown_size[j];
    if (target != nullptr) residual[i] -= (*target)[i];
    size[i] = terms;
    sum += terms + residual[i];
  }
  for (int i = m; i < n; ++i) {
    double terms = 1;
    double excess = 0;
    if (closure == Closure::frozen) {
      terms = 0;
      for (int j = 0; j < n; ++j) {
        terms += std::abs(mass[i - m][j]) * unknown_size[j];
        excess += mass[i - m][j] * (v[j] - anchor[j]);
      }
      excess -= change[i - m];
    }
    size[i] = terms;
    residual[i] = excess;
    sum += terms + excess;
  }
  return std::isfinite(sum);
}

bool Equations::met(double tolerance) const {
  for (int i = 0; i < n; ++i) {
    if (!(std::abs(residual[i]) <= tolerance * size[i])) return false;
  }
  return true;
}

double Equations::merit(const Vector& sizes) const {
  double sum = 0;
  for (int i = 0; i < n; ++i) {
    const double relative = residual[i] / sizes[i];
    sum += relative * relative;
  }
  return sum;
}

double Equations::length(const Vector& step) const {
  double longest = 0;
  for (int j = 0; j < n; ++j) {
    longest = std::max(longest, std::abs(step[j]) / std::max(std::abs(point[j]), scale[j]));
  }
  return longest;
}

Outcome Equations::linearise() {
  if (closure == Closure::frozen || m == n) return Outcome::solved;
  if (closure == Closure::normal) return dense::tangents(n, m, jacobian, scale, mass);
  dae.differential(point, mass, change);
  return Outcome::solved;
}

Outcome Equations::solve(Vector& rhs_then_solution) const {
  return dense::solve(n, m, jacobian, mass, scale, rhs_then_solution);
}

Outcome Equations::newton_step(Vector& v) {
  Vector step = residual;
  Outcome outcome = linearise();
  if (outcome == Outcome::solved) outcome = solve(step);
  if (outcome != Outcome::solved) return outcome;
  for (int j = 0; j < n; ++j) v[j] = point[j] - step[j];
  return Outcome::solved;
}

}  // namespace brink
