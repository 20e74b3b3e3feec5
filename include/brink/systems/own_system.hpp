#pragma once

#include <algorithm>

#include "brink/formula/program.hpp"
#include "brink/formula/rows.hpp"
#include "brink/internal/cells/general_kernel.hpp"
#include "brink/systems/balance_law.hpp"

namespace brink {
namespace bulk {

/// The rules of general_kernel.hpp, from pointwise templates.
template <class Physics>
struct CompiledRules {
  static constexpr int variables = static_cast<int>(Physics::names.size());
  static constexpr bool sourced = requires(Physics p, Point<double, variables> q) {
    p.source(q, 0.0, 0.0);
  };

  static constexpr bool placeless = false;

  Physics physics;
  unsigned positives;
  Program decay;

  [[nodiscard]] int size() const { return variables; }
  [[nodiscard]] bool has_source() const { return sourced; }
  [[nodiscard]] bool positive(int m) const { return ((positives >> m) & 1U) != 0; }

  template <class V>
  void fluxes(const Rows& q, double* x, double* t, const OutputRows& out, int count) const {
    const View<V, variables> in(q);
    for (int i = 0; i < count; i += lanes<V>) {
      const auto flux = physics.flux(in[i], load<V>(x + i), load<V>(t + i));
      const auto speeds = physics.speeds(in[i], load<V>(x + i), load<V>(t + i));
      each<variables>([&](int m) { put(out[m] + i, flux[m]); });
      each<2>([&](int k) { put(out[variables + k] + i, speeds[k]); });
    }
  }

  template <class V>
  void net_fluxes(const Rows& low, const Rows& high, double* x, double* t, const Rows& out,
                  int count) const {
    const std::array faces{View<V, variables>(low), View<V, variables>(high)};
    for (int i = 0; i < count; i += lanes<V>) {
      const auto entering = physics.flux(faces[0][i], load<V>(x + i), load<V>(t + i));
      const auto leaving = physics.flux(faces[1][i], load<V>(x + i + 1), load<V>(t + i));
      each<variables>([&](int m) { put(out[m] + i, entering[m] - leaving[m]); });
    }
  }

  template <class V>
  void sources(const Rows& q, double* x, double* t, const OutputRows& out, int count) const {
    if constexpr (sourced) {
      const View<V, variables> in(q);
      for (int i = 0; i < count; i += lanes<V>) {
        const auto source = physics.source(in[i], load<V>(x + i), load<V>(t + i));
        each<variables>([&](int m) { put(out[m] + i, source[m]); });
      }
      evaluate_rows<V>(decay, joined<V>(q, variables, x, t).data(), &out[variables], count);
    }
  }

  template <class V>
  Pace advance(const Tile& tile, const Workspace& work) const {
    return advance_general<V>(*this, tile, work);
  }
};

/// Reads the members that a system need not have.
template <class Physics, class Values>
void trace_options(const Physics& physics, const Values& q, BalanceLaw& law) {
  const Expr x = Expr::variable("x");
  const Expr t = Expr::variable("t");
  const auto listed = [](const auto& values) {
    return std::vector<Expr>(values.begin(), values.end());
  };
  const auto dx = [&law](const Expr& argument) { return law.dx(argument); };
  if constexpr (requires { physics.define(q); }) law.defined = physics.define(q);
  if constexpr (requires { physics.stiff(q, x, t); }) law.stiff = listed(physics.stiff(q, x, t));
  if constexpr (requires { physics.balance(q, x, t); })
    law.balance = listed(physics.balance(q, x, t));
  if constexpr (requires { physics.products(q, x, t, dx); }) {
    const auto products = physics.products(q, x, t, dx);
    law.source.resize(q.size());
    for (std::size_t m = 0; m < q.size(); ++m) law.source[m] = law.source[m] + products[m];
  }
  if constexpr (requires { Physics::fields; })
    law.fields = {Physics::fields.begin(), Physics::fields.end()};
  const auto index = [&](const std::string& name, const char* role) {
    const auto found = std::ranges::find(law.conserved, name);
    if (found != law.conserved.end()) return static_cast<int>(found - law.conserved.begin());
    throw InputError("the " + (role + (" variable '" + name)) +
                     "' is not among the system's names");
  };
  if constexpr (requires { Physics::dry; }) law.dry = index(Physics::dry, "dry");
  if constexpr (requires { Physics::positive; }) {
    for (const auto& name : Physics::positive) {
      if (law.defined.contains(std::string(name))) {
        law.positive_defined.emplace_back(name);
      } else {
        law.positive |= 1U << index(std::string(name), "positive");
      }
    }
  }
}

/// Traces the pointwise templates into formulas. `compile` turns their rules into a Kernel.
template <class Physics, class Compile>
std::unique_ptr<System> pointwise_system(const Physics& physics, Compile compile) {
  using Rules = CompiledRules<Physics>;
  static_assert(Rules::variables <= max_fields);
  BalanceLaw law{.conserved = {Physics::names.begin(), Physics::names.end()}};
  Point<Expr, Rules::variables> q;
  for (int m = 0; m < Rules::variables; ++m) q[m] = Expr::variable(law.conserved[m]);
  const Expr x = Expr::variable("x");
  const Expr t = Expr::variable("t");
  const auto listed = [](const auto& values) {
    return std::vector<Expr>(values.begin(), values.end());
  };
  law.flux = listed(physics.flux(q, x, t));
  law.speeds = listed(physics.speeds(q, x, t));
  if constexpr (Rules::sourced) law.source = listed(physics.source(q, x, t));
  trace_options(physics, q, law);

  auto inputs = law.conserved;
  inputs.insert(inputs.end(), {"x", "t"});
  law.compiled = [=, decay = Program({source_rate(law)}, inputs)](unsigned positive) {
    return compile(Rules{physics, positive, decay});
  };
  return formula_system(std::move(law));
}

}  // namespace bulk

/// A system from a struct with `names` (a static array of the conserved variables' names) and the
/// templates flux(q, x, t), speeds(q, x, t) (the slowest and the fastest) and, if it has one,
/// source(q, x, t). They run on SIMD vectors in the cells, as wide as the program's compiler flags
/// allow, and on formulas to give the exact Jacobians at the ends. The struct may also have
/// `positive`, the names of the variables that must stay above zero, and define(q), which maps
/// further names for the end laws to formulas; and `fields`, `dry`, stiff(q, x, t), balance(q, x,
/// t) and products(q, x, t, dx), as docs/library.md describes.
template <class Physics>
std::shared_ptr<const System> make_system(const Physics& physics) {
  return bulk::pointwise_system(physics, [](const auto& rules) -> Kernel {
    return [rules](const Tile& tile, const Workspace& work) {
      return rules.template advance<bulk::NativeLanes>(tile, work);
    };
  });
}

}  // namespace brink
