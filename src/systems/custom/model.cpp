// What the solver asks of a system that is given by formulas.
#include "systems/custom/model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "systems/custom/flux_waves.hpp"

namespace brink {
namespace {

constexpr int most_thickenings = 6;

}  // namespace

std::string FormulaModel::fault(const State& fields, const Frame& at) const {
  for (int m = 0; m < size(); ++m) {
    if (terms_.dry == m ? fields[m] < 0 : positive(m) && !(fields[m] > 0)) {
      return fmt::format("{} is {} ({:.6g})", field_names[m],
                         terms_.dry == m ? "negative" : "not positive", fields[m]);
    }
  }
  if (const auto dry = terms_.dry;
      dry && fields[*dry] <= std::max(terms_.dry_depth, as_good_as_zero))
    return {};
  const terms::Inputs in = inputs(fields, at);
  terms::Inputs out{};
  for (std::size_t k = 0; k < positives_.size(); ++k) {
    positives_[k](in.data(), out.data());
    if (!(out[0] > 0))
      return fmt::format("{} is not positive ({:.6g})", law_.positive_defined[k], out[0]);
  }
  const auto finite = [&](int from, int to) {
    return std::all_of(&out[from], out.data() + to, [](double v) { return std::isfinite(v); });
  };
  flux_(in.data(), out.data());
  if (!finite(0, size())) return "the flux is not finite: " + flux_.explain(in.data());
  if (!finite(size(), size() + 2)) return not_hyperbolic(fields);
  for (const Program* source : {&source_, &stiff_}) {
    if (!has_source_ && !has_terms) break;
    (*source)(in.data(), out.data());
    double section = 1;
    if (!finite(0, size()) && area_at) (*area_at)(&at.x, &section);
    // A source need have no value on an axis.
    if (!finite(0, size()) && section != 0)
      return "the source is not finite: " + source->explain(in.data());
  }
  return {};
}

std::string FormulaModel::deep_fault(const State& q, const Frame& at) const {
  if (std::string cause = fault(q, at); !cause.empty()) return cause;
  if (film && q[film->variable] <= film->depth) return {};
  const auto range = speed_range(size(), jacobian(q, at));
  if (!range) return not_hyperbolic(q);
  if (law_.speeds.empty()) return {};

  terms::Inputs out{};
  flux_(inputs(q, at).data(), out.data());
  constexpr double tolerance = 1e-6;
  const double slack = tolerance * std::max(std::abs(range->first), std::abs(range->second));
  if (out[size()] <= range->first + slack && out[size() + 1] >= range->second - slack) return {};
  return fmt::format(
      "`speeds` gives {:.6g} and {:.6g}, but the flux has waves from {:.6g} to {:.6g}", out[size()],
      out[size() + 1], range->first, range->second);
}

bool FormulaModel::admissible(const State& stored) const {
  for (int m = 0; m < size(); ++m) {
    if (positive(m) && !(stored[m] > 0)) return false;
  }
  double least = 1;
  if (least_positive_) (*least_positive_)(inputs(stored, {}).data(), &least);
  return least > 0;
}

bool FormulaModel::find_waves(const State& v, const Frame& at, Waves& waves) const {
  if (!admissible(v)) return false;
  State q = v;
  Jacobian a = jacobian(q, at);
  // The waves of a fast film all but coincide. Those of a thicker one, as fast, stand for them.
  for (int tries = 0; !decompose(size(), a, waves); ++tries) {
    if (!film || !film->is_thin(q) || tries == most_thickenings) return false;
    for (int m = 0; m < size(); ++m) q[m] *= film->least[m] > 0 || terms_.is_momentum(m) ? 10 : 1;
    a = jacobian(q, at);
  }
  waves.carries.fill(-1);
  // A tracer is a variable that no other's flux depends on, whose wave is between the others.
  for (const int m : carried_) {
    int nearest = -1;
    const auto distance = [&](int k) { return std::abs(waves.speed[k] - a[m][m]); };
    for (int k = 0; k < size(); ++k) {
      if (waves.carries[k] < 0 && (nearest < 0 || distance(k) < distance(nearest))) nearest = k;
    }
    const bool between =
        waves.speed[0] < waves.speed[nearest] && waves.speed[nearest] < waves.speed[size() - 1];
    if (between && static_cast<int>(carried_.size()) < size()) waves.carries[nearest] = m;
  }
  return true;
}

EndSources FormulaModel::end_sources(const State& v, const Frame& at, const State& /*rest*/) const {
  EndSources sources;
  // The film that stands for dry ground feels nothing.
  if (!homogeneous && !(film && v[film->variable] < 2 * film->depth))
    at_ends_.add(*this, v, at, sources);
  return sources;
}

void FormulaModel::end_scales(const State& v, State& scales, double& speed) const {
  scales = magnitudes(v);
  speed = speed_ > 0 ? speed_ : 1;
}

State FormulaModel::magnitudes(const State& stored) const {
  State sizes{};
  for (int m = 0; m < size(); ++m) {
    double least = positive(m) ? 0 : sizes_[m];
    if (terms_.is_momentum(m)) least *= std::min(stored[*terms_.dry] / sizes_[*terms_.dry], 1.0);
    sizes[m] = std::max(std::abs(stored[m]), least);
    for (int j = 0; j < size() && sizes_[m] == 0; ++j)
      sizes[m] = std::max(sizes[m], coupling_[m][j] * std::abs(stored[j]));
    if (sizes[m] == 0 || (sizes[m] < as_good_as_zero && !positive(m))) sizes[m] = 1;
  }
  return sizes;
}

State FormulaModel::end_flux(const State& v, const Frame& at) const {
  terms::Inputs out{};
  flux_(inputs(v, at).data(), out.data());
  State flux{};
  for (int m = 0; m < size(); ++m) flux[m] = out[m] - at.speed * v[m];
  return flux;
}

/// As at the cells' faces: each mean factor, times the jump of its argument.
State FormulaModel::products_between(const State& from, const State& to, const Frame& at) const {
  State sum{};
  if (terms_.products.empty()) return sum;
  std::vector<double> a(2 * terms_.products.size());
  std::vector<double> b(a.size());
  products_(inputs(from, at).data(), a.data());
  products_(inputs(to, at).data(), b.data());
  for (std::size_t k = 0; k < a.size(); k += 2)
    sum[terms_.products[k / 2].row] -= 0.5 * (a[k] + b[k]) * (b[k + 1] - a[k + 1]);
  return sum;
}

State FormulaModel::ghost(const State& end, const State& cell, double beyond) const {
  State change{};
  for (int m = 0; m < size(); ++m) change[m] = end[m] - cell[m];
  State result = System::ghost(end, cell, beyond * trusted_share(*this, cell, change));
  for (int m = 0; m < size(); ++m) {
    if (positive(m)) result[m] = std::max(result[m], least_extrapolated_share * cell[m]);
  }
  return admissible(result) ? result : end;
}

std::unique_ptr<WaveCurves> FormulaModel::wave_curves() const {
  return size() == 1 ? scalar_waves(*this) : coupled_waves(*this, linear_);
}

void FormulaModel::declare(Scope& scope) const {
  if (origin) origin->declare(scope);
  for (const auto& [name, formula] : law_.defined) scope.names[name] = formula;
}

/// The first variable is taken to be the mass. Where its equation has a product for a flux, as that
/// of a pressure in acoustics has, nothing passes where the product's argument is 0.
Expr FormulaModel::wall(const Expr& xdot) const {
  Expr flux = terms_.flux[0];
  for (const terms::Product& one : terms_.products) {
    if (one.row == 0 && is_zero(terms_.flux[0])) flux = flux - one.factor * one.argument;
  }
  return flux - xdot * Expr::variable(field_names[0]);
}

Jacobian FormulaModel::jacobian(const State& q, const Frame& at) const {
  std::array<double, std::size_t{max_fields} * max_fields> entries;
  jacobian_(inputs(q, at).data(), entries.data());
  Jacobian a;
  for (int i = 0, k = 0; i < size(); ++i, k += size())
    std::copy_n(&entries[k], size(), a[i].begin());
  return a;
}

std::string FormulaModel::not_hyperbolic(const State& q) const {
  std::vector<std::string> values(size());
  for (int m = 0; m < size(); ++m) values[m] = fmt::format("{} = {:.6g}", field_names[m], q[m]);
  return fmt::format("the state ({}) is not hyperbolic: its wave speeds are not real",
                     fmt::join(values, ", "));
}

}  // namespace brink
