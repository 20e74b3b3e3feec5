#include "systems/solution.hpp"

#include <cmath>

namespace brink::solutions {

void need(bool holds, const std::string& what) {
  if (!holds) throw Unmet{what};
}

bool is_only(const EndSpec& end, const std::string& type) {
  return end.law.type && end.law.type->text == type && end.law.equations.empty() &&
         end.law.if_incoming.empty() && end.modes.empty() && end.states.empty();
}

std::optional<double> constant_argument(const Problem& problem, const EndSpec& end,
                                        const std::string& key) {
  const auto found = end.law.arguments.find(key);
  if (found == end.law.arguments.end()) return std::nullopt;
  try {
    return parse_formula(found->second, problem.scope).constant();
  } catch (const InputError&) {
    return std::nullopt;  // It uses t or a field.
  }
}

std::vector<Expr> residuals(const Problem& problem, const std::vector<Text>& equations,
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

double bisect(const std::function<bool(double)>& holds, double inside, double outside) {
  for (;;) {
    const double middle = inside + 0.5 * (outside - inside);
    if (middle == inside || middle == outside || !std::isfinite(middle)) return outside;
    (holds(middle) ? inside : outside) = middle;
  }
}

}  // namespace brink::solutions
