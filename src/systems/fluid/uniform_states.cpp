#include "brink/formula/program.hpp"
#include "systems/fluid/riemann.hpp"
#include "systems/registry.hpp"

namespace brink::solutions {

void need_flat_frictionless_water(const Problem& problem) {
  const SystemSpec& system = problem.system;
  need(!system.own && system.name == "shallow_water" && !system.bed && !system.manning,
       "the shallow_water system without bed or manning");
}

Jump initial_jump(const Problem& problem) {
  Scope scope = problem.scope;
  scope.names["x"] = Expr::variable("x");
  scope.names["t"] = problem.time.start;
  std::vector<Expr> formulas;
  for (const std::string& field : kind_of(problem.system)->variables(problem.system)) {
    need(problem.initial.contains(field), "a formula for " + field + " in [initial]");
    formulas.push_back(parse_formula(problem.initial.at(field), scope));
  }
  const Program program(formulas, {"x"});
  const auto state = [&](double x) {
    State fields{};
    program(&x, fields.data());
    return fields[0] == 0 ? State{} : fields;
  };

  constexpr int probes = 16384;
  const Domain& domain = problem.domain;
  const auto probe = [&](int k) {
    return domain.left + (domain.right - domain.left) * (k + 0.5) / probes;
  };
  Jump jump{domain.right, state(probe(0)), state(probe(probes - 1))};
  if (jump.left != jump.right) {
    jump.x = bisect([&](double x) { return state(x) == jump.left; }, probe(0), probe(probes - 1));
  }
  for (int k = 0; k < probes; ++k) {
    need(probe(k) == jump.x || state(probe(k)) == (probe(k) < jump.x ? jump.left : jump.right),
         "an initial state that is constant but for one jump");
  }
  return jump;
}

bool holds_still(const Problem& problem, const EndSpec& end, const State& fields) {
  if (is_only(end, "nonreflecting")) return true;
  if (is_only(end, "wall")) return fields[1] == 0;
  if (is_only(end, "barrier")) {
    const auto height = constant_argument(problem, end, "height");
    return height && fields[1] == 0 && fields[0] <= *height;
  }
  if (end.law.type || !end.modes.empty() || !end.states.empty()) return false;
  std::vector<Text> equations = end.law.equations;
  equations.insert(equations.end(), end.law.if_incoming.begin(), end.law.if_incoming.end());
  const auto names = kind_of(problem.system)->variables(problem.system);
  const std::vector<Expr> laws = residuals(problem, equations, names);
  if (laws.empty()) return false;
  std::vector<double> values(laws.size());
  Program(laws, names)(fields.data(), values.data());
  return std::all_of(values.begin(), values.end(), [](double value) { return value == 0; });
}

}  // namespace brink::solutions
