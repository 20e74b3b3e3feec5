#include "systems/solution.hpp"

#include <algorithm>
#include <cmath>

#include "brink/formula/program.hpp"

namespace brink::solutions {

void need(bool holds, const std::string& what) {
  if (!holds) throw Unmet{what};
}

void need_flat_frictionless_water(const Case& problem) {
  const SystemSpec& system = problem.system;
  need(!system.own && system.name == "shallow_water" && !system.bed && !system.manning,
       "the shallow_water system without bed or manning");
}

std::vector<std::string> flow_fields(const Case& problem) {
  if (problem.system.name == "euler") return {"rho", "u", "p"};
  if (problem.system.tracer) return {"h", "u", "phi"};
  return {"h", "u"};
}

Jump initial_jump(const Case& problem) {
  Scope scope = problem.scope;
  scope.names["x"] = Expr::variable("x");
  scope.names["t"] = problem.time.start;
  std::vector<Expr> formulas;
  for (const std::string& field : flow_fields(problem)) {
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

bool is_only(const EndSpec& end, const std::string& type) {
  return end.law.type && end.law.type->text == type && end.law.equations.empty() &&
         end.law.if_incoming.empty() && end.modes.empty() && end.states.empty();
}

std::optional<double> constant_argument(const Case& problem, const EndSpec& end,
                                        const std::string& key) {
  const auto found = end.law.arguments.find(key);
  if (found == end.law.arguments.end()) return std::nullopt;
  try {
    return parse_formula(found->second, problem.scope).constant();
  } catch (const InputError&) {
    return std::nullopt;  // It uses t or a field.
  }
}

std::vector<Expr> residuals(const Case& problem, const std::vector<Text>& equations,
                            const std::vector<std::string>& variables) {
  Scope scope = problem.scope;
  for (const std::string& name : variables) scope.names[name] = Expr::variable(name);
  std::vector<Expr> parsed;
  try {
    for (const Text& equation : equations) parsed.push_back(parse_equation(equation, scope));
  } catch (const InputError&) {
    parsed.clear();
  }
  return parsed;
}

bool holds_still(const Case& problem, const EndSpec& end, const State& fields) {
  if (is_only(end, "nonreflecting")) return true;
  if (is_only(end, "wall")) return fields[1] == 0;
  if (is_only(end, "barrier")) {
    const auto height = constant_argument(problem, end, "height");
    return height && fields[1] == 0 && fields[0] <= *height;
  }
  if (end.law.type || !end.modes.empty() || !end.states.empty()) return false;
  std::vector<Text> equations = end.law.equations;
  equations.insert(equations.end(), end.law.if_incoming.begin(), end.law.if_incoming.end());
  const std::vector<Expr> laws = residuals(problem, equations, flow_fields(problem));
  if (laws.empty()) return false;
  std::vector<double> values(laws.size());
  Program(laws, flow_fields(problem))(fields.data(), values.data());
  return std::all_of(values.begin(), values.end(), [](double value) { return value == 0; });
}

double bisect(const std::function<bool(double)>& holds, double inside, double outside) {
  for (;;) {
    const double middle = inside + 0.5 * (outside - inside);
    if (middle == inside || middle == outside || !std::isfinite(middle)) return outside;
    (holds(middle) ? inside : outside) = middle;
  }
}

}  // namespace brink::solutions
