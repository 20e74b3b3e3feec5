#include "solver/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formula/algebra.hpp"

namespace brink {
namespace {

bool is_periodic(const Case& problem) {
  const auto typed = [](const EndSpec& end) {
    return end.law.type && end.law.type->text == "periodic";
  };
  if (!typed(problem.left) && !typed(problem.right)) return false;
  for (const EndSpec* end : {&problem.left, &problem.right}) {
    const LawSpec& law = end->law;
    if (!typed(*end)) throw InputError(law.where, "one end is periodic, so this one must be too");
    if (!law.equations.empty() || !law.if_incoming.empty() || !law.arguments.empty() ||
        !law.switches.empty() || !end->modes.empty() || !end->states.empty() || end->xdot ||
        end->start) {
      throw InputError(law.where, "a periodic end takes no key but `type`");
    }
  }
  return true;
}

/// Nothing passes where the area is 0, whatever the law says.
void check_axis(const Case& problem, Side side, const System& system, const Law& law,
                std::vector<std::string>& notices) {
  const double x = side == left_side ? problem.domain.left : problem.domain.right;
  double area = 0;
  system.area_at.value()(&x, &area);
  if (area != 0) return;
  const EndSpec& end = side == left_side ? problem.left : problem.right;
  const auto& type = end.law.type;
  if (law.moves || (type && type->text != "wall")) {
    throw InputError(type ? type->where : end.law.where,
                     fmt::format("the area is 0 at the {} end, so nothing can pass there\n  hint: "
                                 "an axis has type = \"wall\"",
                                 side_name(side)));
  }
  if (!type)
    notices.push_back(fmt::format(
        "the area is 0 at the {} end, so nothing passes there, whatever its law", side_name(side)));
}

/// Whether an equation of the law holds wherever the end is dry, whatever else is so.
bool may_stay_dry(const Modes& law, const System& system) {
  const std::map<std::string, Expr> dry{{system.field_names.front(), Expr(0.0)}};
  return std::ranges::any_of(law.modes, [&](const Mode& mode) {
    return std::ranges::any_of(mode.equations, [&](const Equation& equation) {
      return is_zero(substitute(equation.residual, dry));
    });
  });
}

/// What keeps a case from MUSCL-Hancock's single stage. Empty if nothing does.
std::string needs_two_stages(const Scheme& scheme, const PlanNeeds& needs) {
  if (scheme.rk_order != 2 || scheme.reconstruction == Reconstruction::weno5)
    return "is of second order only";
  if (!needs.predicts) return "has no predictor for this system and preset";
  if (needs.reads_cells) return "cannot take an equation with dx() or inner()";
  // A shore's speed comes from an Euler step of the last cells, in which an error of the order of
  // their width stays for ever. Only a scheme of such steps balances it.
  if (needs.may_have_shore) return "is of first order at a shore that moves over a bed";
  return {};
}

/// Each choice that keeps the scheme below its reconstruction's order.
std::vector<std::string> order_notices(const Scheme& scheme, bool periodic, bool tables,
                                       const std::string& moves_over) {
  const bool high = scheme.reconstruction == Reconstruction::weno5 ||
                    preset_scheme(scheme.preset).reconstruction == Reconstruction::weno5;
  const int order = high ? 4 : 2;
  std::vector<std::string> notices;
  const auto limit = [&](int most, const std::string& cause) {
    if (most < order)
      notices.push_back(fmt::format("{} limits the order of accuracy to {}", cause, most));
  };
  if (scheme.reconstruction == Reconstruction::constant) limit(1, "reconstruction = \"constant\"");
  if (scheme.reconstruction == Reconstruction::minmod) limit(2, "reconstruction = \"minmod\"");
  limit(scheme.rk_order, fmt::format("rk_order = {}", scheme.rk_order));
  if (tables) limit(2, "a table, which is piecewise linear,");
  if (!moves_over.empty()) limit(2, "an end that moves over a " + moves_over);
  if (periodic) return notices;
  limit(scheme.extrapolation + 1, fmt::format("extrapolation = {}", scheme.extrapolation));
  if (scheme.force_incoming && scheme.forcing > 0) limit(1, "force_incoming");
  const std::string projection = fmt::format(
      "projection = \"{}\"", projection_names()[static_cast<std::size_t>(scheme.projection)]);
  if (scheme.projection == Projection::rk0) {
    notices.push_back(projection + " lets an end drift off its law, at any resolution");
  } else if (scheme.projection == Projection::rknr_last) {
    limit(2, projection);
  } else if (scheme.projection != Projection::rkp1 && scheme.projection != Projection::rkp2) {
    limit(2, projection + ", which meets the law at every stage,");
  }
  return notices;
}

PlanNeeds domain_needs(const Case& problem, const System& system) {
  PlanNeeds needs{.periodic = is_periodic(problem), .predicts = system.predicts};
  for (const Side side : {left_side, right_side}) {
    if (needs.periodic) break;
    const EndSpec& spec = side == left_side ? problem.left : problem.right;
    const Modes modes =
        read_modes(spec, side, system, problem.scope, problem.scheme.switch_waves_at);
    const Law law(modes, side, system);
    needs.reads_cells = needs.reads_cells || law.equations_read_cells;
    needs.reads_inner = needs.reads_inner || law.equations_read_inner;
    if (law.moves && system.datum) {
      needs.moves_over = system.field_names.back();
      needs.may_have_shore = needs.may_have_shore || may_stay_dry(modes, system);
    }
    if (system.area) check_axis(problem, side, system, law, needs.notices);
  }
  // One pass steps the halo too, which across a periodic seam has the wrong x.
  needs.fuses =
      system.grid_frame == nullptr && !system.has_terms && (!needs.periodic || system.homogeneous);
  needs.notices.insert(needs.notices.end(), system.notices.begin(), system.notices.end());
  // The case reader refuses such a clash, but cannot see the names that compiled physics defines.
  Scope defined;
  system.declare(defined);
  for (const auto& [name, formula] : defined.names) {
    if (!problem.scope.names.contains(name)) continue;
    needs.notices.push_back("the system's own '" + name +
                            "' hides the parameter in [initial] and ends");
  }
  return needs;
}

}  // namespace

void check_adaptive_scheme(const Case& problem) {
  const Scheme& scheme = problem.scheme;
  const char* const cause = scheme.preset == Preset::paper        ? "the paper preset"
                            : scheme.preset == Preset::high_order ? "the high_order preset"
                            : scheme.reconstruction == Reconstruction::weno5
                                ? "reconstruction = \"weno5\""
                            : scheme.rk_order != 2 ? "an rk_order other than 2"
                                                   : nullptr;
  if (cause == nullptr) return;
  throw InputError(problem.adapt.where,
                   fmt::format("{} cannot adapt its grid\n  hint: use the default or the fast "
                               "preset, or set adapt.levels = 0",
                               cause));
}

Plan::Plan(const Case& problem, const System& system)
    : Plan(problem, domain_needs(problem, system)) {}

Plan::Plan(const Case& problem, const PlanNeeds& needs)
    : ReachScheme{problem.scheme, needs.periodic} {
  Scheme& scheme = *this;
  const bool adapts = problem.adapt.levels > 0;
  if (adapts) check_adaptive_scheme(problem);
  for (const auto& [name, table] : problem.tables)
    notices.insert(notices.end(), table.notices.begin(), table.notices.end());
  if (problem.network)
    notices.insert(notices.end(), problem.network->notices.begin(), problem.network->notices.end());
  if (const std::string cause = needs_two_stages(scheme, needs);
      scheme.stepping == Stepping::hancock && !cause.empty()) {
    scheme.stepping = Stepping::runge_kutta;
    // Two Euler steps do not damp the steepest limiter as the predictor does.
    if (preset_scheme(scheme.preset).stepping == Stepping::hancock)
      scheme.theta = std::min(scheme.theta, Scheme{}.theta);
    scheme.courant = std::min(scheme.courant, default_courant(scheme));
    notices.push_back(fmt::format("stepping by Runge-Kutta at Courant number {}: MUSCL-Hancock {}",
                                  scheme.courant, cause));
  }
  notices.insert(notices.end(), needs.notices.begin(), needs.notices.end());
  const bool weno = scheme.reconstruction == Reconstruction::weno5;
  if (needs.reads_inner || (needs.reads_cells && !weno)) {
    notices.emplace_back(
        "an equation with dx() or inner() limits the order of accuracy to 1; with the high_order "
        "preset, dx() keeps the order");
  }
  one_pass = scheme.stepping == Stepping::hancock ||
             (scheme.rk_order == 2 && !weno && !needs.reads_cells && needs.fuses && !adapts);
  buffers = one_pass || scheme.rk_order == 1 ? 2 : scheme.rk_order == 4 ? 4 : 3;
  halo = reach(scheme.reconstruction) * (one_pass && scheme.stepping != Stepping::hancock ? 2 : 1);
  if (weno || scheme.extrapolation > 1) least_cells = max_near;
  for (auto& notice :
       order_notices(scheme, periodic, !problem.scope.functions.empty(), needs.moves_over)) {
    notices.push_back(std::move(notice));
  }
}

}  // namespace brink
