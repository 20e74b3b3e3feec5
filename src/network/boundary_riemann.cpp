// Chooses among the patterns of an end's waves.

#include "network/boundary_riemann.hpp"

#include <bit>
#include <cmath>

namespace brink {

BoundaryRiemann::BoundaryRiemann(Instant& instant, const EndProblem& problem, Newton& newton)
    : instant_(instant),
      setting_(instant.setting()),
      curves_(*setting_.port.curves),
      problem_(problem),
      site_(problem.site),
      newton_(newton),
      waves_(setting_.law.waves) {}

Resolution BoundaryRiemann::solve(int first_mode) {
  mode_ = first_mode;
  const auto& regimes = mode().source.regimes;
  if (!regimes) return search();
  if (regimes->choked_inflow) {
    mode_ = *regimes->choked_inflow;
    const Pattern all = pattern(waves_);
    const Attempt choked = attempt(all);
    if (choked.kind == Attempt::enters && !thin(choked.root->state))
      return {Outcome::solved, mode_, all.regime, choked.root->z};
  }
  mode_ = regimes->held;
  Resolution result = search();
  if (result.sonic) {
    result.mode = regimes->sonic;
  } else if (result.regime.plain() == 0) {
    result.mode = regimes->swept;
  }
  return result;
}

Resolution BoundaryRiemann::search() {
  if (mode().source.open && pattern(waves_).regime.closed == 0) {
    if (Resolution result = against(problem_.outside); result.solved()) return result;
  }
  std::array<Attempt, max_fields + 1> attempts;
  for (int level = waves_;; --level) {
    const Pattern supposed = pattern(level);
    const unsigned last = last_equations(supposed);
    // With no equation and no past, a wave has no strength. A contact can wait until it enters.
    if (level > problem_.entered && (last == 0 || (!always(last) && is_contact(level - 1))))
      continue;
    const Attempt& tried = attempts[level] = attempt(supposed);
    if (tried.kind == Attempt::enters) return conclude(supposed, tried, attempts);
    const bool hopeless = tried.kind == Attempt::no_root && always(last) &&
                          (level == 1 || level == waves_ || !is_contact(level - 1));
    if (level == 0 || hopeless) return {tried.outcome, mode_, supposed.regime, problem_.before};
    // A law that gives the whole state poses an ordinary Riemann problem.
    if (level == waves_ && tried.root && (waves_ == 1 || always(last)) && last != 0) {
      Resolution result = against(tried.root->state);
      if (always(last)) result.unmet = {supposed.regime, std::countr_zero(last), tried.root->z};
      if (result.solved()) return result;
    }
  }
}

/// The pattern `found` holds at `root`. Any wave beyond it that enters there was refused its
/// equation.
Resolution BoundaryRiemann::conclude(Pattern found, Attempt root, std::span<Attempt> attempts) {
  Trial::Point point = root.root.value();
  Resolution result{.outcome = Outcome::solved, .mode = mode_};
  for (int level = found.level + 1; level <= waves_ && !result.sonic; ++level) {
    const Pattern supposed = pattern(level);
    const bool spoken_for = last_equations(supposed) != 0;
    if (!spoken_for && (level < waves_ || found.level == 0 || mode().source.transparent)) continue;
    Waves waves;
    if (!curves_.find_waves(point.state, site_.at, waves)) break;
    const double speed = instant_.port.speed(point.z);
    const OutwardWaves there(waves, waves_, site_.outward, speed, fastest(site_.waves, speed));
    const double share = spoken_for ? static_share : undecided_share;
    if (!(there.speed(level - 1) < -share * there.fastest())) break;
    // Inflow that outran its waves for want of an equation could never be slowed again.
    if (!spoken_for) result.unmet = {.regime = found.regime, .asked = point.z};
    Attempt tried = spoken_for ? attempts[level] : Attempt{.kind = Attempt::out_of_reach};
    if (spoken_for && level < waves_ && is_contact(level - 1)) {
      // It changes little in the waves before it, whose root may have been hard to find.
      Trial trial(instant_, mode(), problem_, site_, supposed);
      State strengths{};
      std::copy_n(root.y.begin(), found.level, strengths.begin());
      try_seed(trial, supposed, trial.seed(strengths), tried);
    }
    if (tried.kind == Attempt::untried) tried = attempt(supposed);
    if (tried.kind == Attempt::no_root) return {tried.outcome, mode_, supposed.regime, point.z};
    if (tried.kind == Attempt::enters) {
      found = supposed;
      root = tried;
      point = tried.root.value();
    } else if (is_contact(level - 1)) {
      break;
    } else if (const Pattern edge = edge_of(level, 0); const auto y = find_edge(edge)) {
      found = edge;
      point = *Trial(instant_, mode(), problem_, site_, edge).lift(*y);
      result.sonic = true;
    }
  }
  result.regime = found.regime;
  result.z = point.z;
  if (found.level > 0) polish(found.regime, result.z);
  for (int level = waves_; level > 0; --level) {
    const Pattern supposed = pattern(level);
    const unsigned missing = last_equations(supposed) & ~found.regime.equations;
    if (!always(missing)) continue;
    result.unmet = {supposed.regime, std::countr_zero(missing)};
    if (attempts[level].root) result.unmet->asked = attempts[level].root->z;
  }
  return result;
}

/// The state on the end's path between the inside and `outside`. The path may depend on it.
Resolution BoundaryRiemann::against(const State& outside) {
  constexpr int most_passes = 20;
  const Pattern none = pattern(0);
  Resolution result{.mode = mode_, .regime = none.regime, .z = problem_.before};
  for (int pass = 0; pass < most_passes; ++pass) {
    const double speed = instant_.port.speed(result.z);
    Site site = site_at(speed);
    const auto meeting = curves_.meet(site, outside);
    if (!meeting) break;
    site.inside = meeting->state;
    Trial trial(instant_, mode(), problem_, site, none);
    Attempt tried;
    if (!try_seed(trial, none, trial.seed({}), tried)) break;
    result.z = tried.root->z;
    result.shock_leaves = meeting->shock_leaves;
    if (std::abs(instant_.port.speed(result.z) - speed) <=
        static_share * fastest(site_.waves, speed)) {
      result.outcome = Outcome::solved;
      result.sonic = !mode().source.open && meeting->state != site_.inside;
      break;
    }
  }
  return result;
}

/// The wave curves leave round-off in a law that can hold exactly, as u = 0 can.
void BoundaryRiemann::polish(const Regime& regime, Vector& z) const {
  const int n = instant_.unknowns();
  for (std::size_t i = 0; i < mode().equations.size(); ++i) {
    const CompiledEquation& one = mode().equations[i];
    if (((regime.equations >> i) & 1U) == 0 || !one.affine || one.differential ||
        !std::has_single_bit(one.variables)) {
      continue;
    }
    const Row row = instant_.row(one, z);
    const int m = std::countr_zero(one.variables);
    if (row[m] != 0) z[m] -= row[n] / row[m];
  }
  constexpr double rounding = 1e-12;
  if (setting_.port.system.ends_dry_exactly() && z[0] < rounding * curves_.sizes(site_.inside)[0])
    z[0] = 0;
}

Pattern BoundaryRiemann::pattern(int level) const {
  return pattern_for(mode(), site_.waves, waves_, site_.outward, level);
}

/// The equations that apply only because the pattern's last wave enters.
unsigned BoundaryRiemann::last_equations(const Pattern& supposed) const {
  if (supposed.level == 0 || ((supposed.held >> (supposed.level - 1)) & 1U) != 0) return 0;
  return supposed.regime.equations & ~pattern(supposed.level - 1).regime.equations;
}

bool BoundaryRiemann::always(unsigned equations) const {
  return equations != 0 && std::countr_zero(equations) < mode().always;
}

bool BoundaryRiemann::is_contact(int wave) const {
  if (!contacts_[wave]) contacts_[wave] = curves_.is_contact(site_, wave);
  return *contacts_[wave];
}

bool BoundaryRiemann::thin(const State& state) const {
  return setting_.port.system.thin(
      setting_.port.system.from_end(curves_.to_end(state, site_.at), site_.at));
}

Site BoundaryRiemann::site_at(double speed) const {
  Site site = site_;
  site.at.speed = speed;
  return site;
}

double BoundaryRiemann::fastest(const Waves& waves, double speed) const {
  return OutwardWaves(waves, waves_, site_.outward, speed).fastest();
}

}  // namespace brink
