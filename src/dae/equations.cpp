#include "dae/equations.hpp"

#include <algorithm>
#include <cmath>

#include "dae/dense.hpp"

namespace brink {

Equations::Equations(Dae& system, Closure how, const Vector& near)
    : dae(system), closure(how), n(system.unknowns()), m(system.constraints()) {
  dae.scales(near, scale);
  for (int j = 0; j < n; ++j) scale[j] = std::max(scale[j], least_size);
}

bool Equations::evaluate(const Vector& v) {
  point = v;
  if (m > 0) dae.algebraic(v, residual, jacobian);
  Vector unknown_size;
  for (int j = 0; j < n; ++j) unknown_size[j] = std::max(std::abs(v[j]), scale[j]);
  double sum = 0;
  for (int i = 0; i < m; ++i) {
    double terms = least_size;
    for (int j = 0; j < n; ++j) terms += std::abs(jacobian[i][j]) * unknown_size[j];
    if (target != nullptr) residual[i] -= (*target)[i];
    size[i] = terms;
    sum += terms + residual[i];
  }
  for (int i = m; i < n; ++i) {
    double terms = 1;
    double excess = 0;
    if (closure == Closure::frozen) {
      terms = least_size;
      for (int j = 0; j < n; ++j) {
        terms += std::abs(mass[i - m][j]) * std::max(unknown_size[j], std::abs(anchor[j]));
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

bool Equations::below(double share, const Vector& old_residual, const Vector& old_size) const {
  double before = 0;
  double now = 0;
  for (int i = 0; i < n; ++i) {
    const double weight = 1 / std::max({size[i], old_size[i], std::abs(old_residual[i])});
    before += (weight * old_residual[i]) * (weight * old_residual[i]);
    now += (weight * residual[i]) * (weight * residual[i]);
  }
  return now < share * before;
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
