#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "brink/systems/balance_law.hpp"
#include "systems/custom/eigen_waves.hpp"
#include "systems/custom/flux_waves.hpp"
#include "systems/custom/kernel.hpp"
#include "systems/custom/speed_bounds.hpp"

namespace brink {
namespace {

/// The far tail of a wave that has yet to arrive is no guide to a variable's size.
constexpr double as_good_as_zero = 1e-100;

using Inputs = std::array<double, max_fields + 2>;

Formulas jacobian_of(const std::vector<Expr>& values, const std::vector<std::string>& variables) {
  Formulas jacobian;
  for (const Expr& value : values) {
    auto& row = jacobian.emplace_back();
    for (const auto& name : variables) row.push_back(derivative(value, name));
  }
  return jacobian;
}

/// A system given by formulas. Its fields and its end variables are its conserved variables.
class FormulaModel final : public System {
 public:
  explicit FormulaModel(BalanceLaw law) : law_(std::move(law)) {
    clone = [given = law_] { return std::make_unique<FormulaModel>(given); };
    field_names = conserved_names = meanings = law_.conserved;
    auto inputs = field_names;
    inputs.insert(inputs.end(), {"x", "t"});
    const Formulas jacobian = jacobian_of(law_.flux, field_names);
    auto outputs = law_.flux;
    if (law_.speeds.empty()) {
      bounds_.emplace(jacobian, inputs);
      outputs.insert(outputs.end(), {bounds_->slowest, bounds_->fastest});
    } else {
      outputs.insert(outputs.end(), law_.speeds.begin(), law_.speeds.end());
    }
    flux_ = Program(outputs, inputs);
    convex = !bounds_;
    homogeneous =
        std::ranges::none_of(outputs, [](const Expr& e) { return e.uses("x") || e.uses("t"); });

    std::vector<Expr> entries;
    std::vector<Expr> forces;
    for (int i = 0; i < size(); ++i) {
      entries.insert(entries.end(), jacobian[i].begin(), jacobian[i].end());
      const Expr source = law_.source.empty() ? Expr() : law_.source[i];
      forces.push_back(source - derivative(law_.flux[i], "x"));
      has_source_ = has_source_ || source.constant() != 0.0;
      bool alone = true;
      for (int j = 0; j < size(); ++j)
        alone = alone && (j == i || jacobian[j][i].constant() == 0.0);
      if (alone) carried_.push_back(i);
    }
    linear_ = std::ranges::none_of(entries, [&](const Expr& entry) {
      return std::ranges::any_of(field_names, [&](const auto& name) { return entry.uses(name); });
    });
    jacobian_ = Program(entries, inputs);
    forces_ = Program(forces, inputs);
    if (has_source_) {
      homogeneous = false;
      outputs = law_.source;
      outputs.push_back(source_rate(law_));
      source_ = Program(outputs, inputs);
    }
  }

  void calibrate(const Extent& extent) override {
    sizes_ = extent.largest;
    // A variable is positive if it starts so and the system has no meaning at 0, or beyond it.
    for (int m = 0; m < size(); ++m) {
      const auto has_meaning = [&](double factor) {
        State scaled = extent.typical;
        scaled[m] *= factor;
        return fault(scaled, extent.typical_at).empty();
      };
      if (extent.least[m] > 0 && has_meaning(1) && !(has_meaning(0) && has_meaning(-1))) {
        law_.positive |= 1U << m;
      }
    }
    Waves waves{};
    if (!find_waves(extent.typical, extent.typical_at, waves)) return;
    speed_ = std::max(std::abs(waves.speed[0]), std::abs(waves.speed[size() - 1]));
    // A variable that starts at zero takes its size from those whose waves it shares.
    const Jacobian a = jacobian(extent.typical, extent.typical_at);
    for (int i = 0; i < size(); ++i) {
      for (int j = 0; j < size() && speed_ > 0; ++j) {
        coupling_[i][j] = std::abs(a[i][j]) / speed_;
        sizes_[i] = std::max(sizes_[i], coupling_[i][j] * extent.largest[j]);
      }
    }
  }

  [[nodiscard]] std::string fault(const State& fields, const Frame& at) const override {
    for (int m = 0; m < size(); ++m) {
      if (positive(m) && !(fields[m] > 0)) {
        return fmt::format("{} is not positive ({:.6g})", field_names[m], fields[m]);
      }
    }
    const Inputs in = inputs(fields, at);
    Inputs out{};
    flux_(in.data(), out.data());
    const auto finite = [&](int from, int to) {
      return std::all_of(&out[from], out.data() + to, [](double v) { return std::isfinite(v); });
    };
    if (!finite(0, size())) return "the flux is not finite: " + flux_.explain(in.data());
    if (!finite(size(), size() + 2)) return not_hyperbolic(fields);
    if (!has_source_) return {};
    source_(in.data(), out.data());
    return finite(0, size()) ? "" : "the source is not finite: " + source_.explain(in.data());
  }

  [[nodiscard]] std::string deep_fault(const State& q, const Frame& at) const override {
    if (std::string cause = fault(q, at); !cause.empty()) return cause;
    const auto range = speed_range(size(), jacobian(q, at));
    if (!range) return not_hyperbolic(q);
    if (law_.speeds.empty()) return {};
    Inputs out{};
    flux_(inputs(q, at).data(), out.data());
    constexpr double tolerance = 1e-6;
    const double slack = tolerance * std::max(std::abs(range->first), std::abs(range->second));
    if (out[size()] <= range->first + slack && out[size() + 1] >= range->second - slack) return {};
    return fmt::format(
        "`speeds` gives {:.6g} and {:.6g}, but the flux has waves from {:.6g} to {:.6g}",
        out[size()], out[size() + 1], range->first, range->second);
  }

  [[nodiscard]] bool admissible(const State& stored) const override {
    for (int m = 0; m < size(); ++m) {
      if (positive(m) && !(stored[m] > 0)) return false;
    }
    return true;
  }

  [[nodiscard]] Kernel kernel(Isa isa) const override {
    if (law_.compiled) return law_.compiled(law_.positive);
    bulk::FormulaRules rules{size(), law_.positive, &flux_, has_source_ ? &source_ : nullptr};
    rules.placeless = homogeneous;
    rules.probes_between = !convex;
    if (bounds_ && bounds_->has_large_blocks()) {
      rules.widen_speeds = SpeedBounds::widen;
      rules.context = &*bounds_;
    }
    return bulk::kernel_for(rules, isa);
  }

  [[nodiscard]] bool find_waves(const State& v, const Frame& at, Waves& waves) const override {
    const Jacobian a = jacobian(v, at);
    if (!admissible(v) || !decompose(size(), a, waves)) return false;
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

  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at,
                                       const State& /*rest*/) const override {
    EndSources sources;
    forces_(inputs(v, at).data(), sources.leaving.data());
    sources.entering = sources.leaving;
    return sources;
  }

  void end_scales(const State& v, State& scales, double& speed) const override {
    scales = magnitudes(v);
    speed = speed_ > 0 ? speed_ : 1;
  }

  [[nodiscard]] State magnitudes(const State& stored) const override {
    State sizes{};
    for (int m = 0; m < size(); ++m) {
      sizes[m] = std::max(std::abs(stored[m]), positive(m) ? 0 : sizes_[m]);
      for (int j = 0; j < size() && sizes_[m] == 0; ++j)
        sizes[m] = std::max(sizes[m], coupling_[m][j] * std::abs(stored[j]));
      if (sizes[m] == 0 || (sizes[m] < as_good_as_zero && !positive(m))) sizes[m] = 1;
    }
    return sizes;
  }

  [[nodiscard]] State end_flux(const State& v, const Frame& at) const override {
    Inputs out{};
    flux_(inputs(v, at).data(), out.data());
    State flux{};
    for (int m = 0; m < size(); ++m) flux[m] = out[m] - at.speed * v[m];
    return flux;
  }

  [[nodiscard]] State ghost(const State& end, const State& cell, double beyond) const override {
    State change{};
    for (int m = 0; m < size(); ++m) change[m] = end[m] - cell[m];
    State result = System::ghost(end, cell, beyond * trusted_share(*this, cell, change));
    for (int m = 0; m < size(); ++m) {
      if (positive(m)) result[m] = std::max(result[m], least_extrapolated_share * cell[m]);
    }
    return result;
  }

  [[nodiscard]] std::unique_ptr<WaveCurves> wave_curves() const override {
    return size() == 1 ? scalar_waves(*this) : coupled_waves(*this, linear_);
  }

  void declare(Scope& scope) const override {
    for (const auto& [name, formula] : law_.defined) scope.names[name] = formula;
  }

  /// The first variable is taken to be the mass.
  [[nodiscard]] Expr wall(const Expr& xdot) const override {
    return law_.flux[0] - xdot * Expr::variable(field_names[0]);
  }

 private:
  [[nodiscard]] bool positive(int m) const { return ((law_.positive >> m) & 1U) != 0; }

  [[nodiscard]] Inputs inputs(const State& q, const Frame& at) const {
    Inputs all{};
    std::copy(q.begin(), q.end(), all.begin());
    all[size()] = at.x;
    all[size() + 1] = at.time;
    return all;
  }

  [[nodiscard]] Jacobian jacobian(const State& q, const Frame& at) const {
    std::array<double, std::size_t{max_fields} * max_fields> entries;
    jacobian_(inputs(q, at).data(), entries.data());
    Jacobian a;
    for (int i = 0, k = 0; i < size(); ++i, k += size())
      std::copy_n(&entries[k], size(), a[i].begin());
    return a;
  }

  [[nodiscard]] std::string not_hyperbolic(const State& q) const {
    std::vector<std::string> values(size());
    for (int m = 0; m < size(); ++m) values[m] = fmt::format("{} = {:.6g}", field_names[m], q[m]);
    return fmt::format("the state ({}) is not hyperbolic: its wave speeds are not real",
                       fmt::join(values, ", "));
  }

  BalanceLaw law_;
  Program flux_;  ///< With the two speeds.
  Program source_;
  Program jacobian_;
  Program forces_;  ///< The source, less the flux's own dependence on x.
  std::optional<SpeedBounds> bounds_;
  std::vector<int> carried_;
  bool has_source_ = false;
  bool linear_ = false;
  State sizes_{};
  Jacobian coupling_{};  ///< How much a unit of one variable moves another, in a typical wave.
  double speed_ = 0;
};

}  // namespace

Expr source_rate(const BalanceLaw& law) {
  const Formulas a = jacobian_of(law.source, law.conserved);
  Expr fastest = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    Expr rate = abs(a[i][i]);
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (j != i) rate = rate + sqrt(abs(a[i][j] * a[j][i]));
    }
    fastest = max(fastest, rate);
  }
  return fastest;
}

std::unique_ptr<System> formula_system(BalanceLaw law) {
  return std::make_unique<FormulaModel>(std::move(law));
}

}  // namespace brink
