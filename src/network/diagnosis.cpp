// Finds out why an end has failed, and says so.

#include <fmt/format.h>

#include <cmath>

#include "base/dot.hpp"
#include "network/complaint.hpp"
#include "network/junction.hpp"

namespace brink {

/// Of the pending state. A film has no waves to count, and is as good as the dry end that a law may
/// ask for.
bool Junction::violates_law(const Instant& instant) const {
  const System& system = port_.system;
  const auto thin = [&](const Vector& z) { return system.thin(instant.port.stored(z)); };
  if (const auto& unmet = resolution_.unmet)
    return !(thin(pending_.z) && unmet->asked && thin(*unmet->asked));
  return !pending_.sonic &&
         !matches(setting_.current(), pending_.regime, outward_waves(instant),
                  !system.carried_needs_law) &&
         !thin(pending_.z);
}

std::string Junction::complaint(Instant& instant) const {
  return located(resolution_.unmet
                     ? why_unmet(instant, resolution_)
                     : miscounted(law(), pending_.mode, pending_.regime, outward_waves(instant),
                                  instant.port.frame({}).time));
}

std::string Junction::located(const std::string& cause) const {
  return InputError(setting_.current().source.where, cause).what();
}

std::string Junction::explain(Outcome outcome, Instant& instant, const Vector& z) const {
  const std::string end = law().describe(setting_.mode);
  const Frame at = instant.port.frame(z);
  if (port_.datum && !std::isfinite(at.datum)) {
    return located(fmt::format("the {} at {} is not finite: {}", port_.system.field_names.back(),
                               end, port_.datum->explain(&at.x)));
  }
  // Cells that have failed say why themselves.
  if (!std::isfinite(dot(instant.port.nearest_cell(), instant.port.nearest_cell(), law().waves)))
    return {};
  std::string cause;
  for_equations(setting_, [&](const CompiledEquation& equation) {
    const std::string why = equation.row.explain(instant.inputs(z));
    if (cause.empty() && !why.empty()) {
      cause =
          fmt::format("{}: an equation of {} is not finite: {}", equation.where.str(), end, why);
    }
  });
  if (!cause.empty()) return cause;
  const System& system = port_.system;
  for (const State& stored : {instant.port.stored(z), instant.port.nearest_cell()}) {
    if (Waves waves; system.find_waves(system.to_end(stored, at), at, waves)) continue;
    cause = system.deep_fault(stored, at);
    if (cause.empty()) cause = "the state is not hyperbolic: it lacks a full set of waves";
    return located(fmt::format("at {}, {}", end, cause));
  }
  if (outcome != Outcome::singular) {
    return located(
        fmt::format("Newton's method finds no solution of the law of {}, among the physical states "
                    "that the flow can reach",
                    end));
  }
  return located(fmt::format(
      "the equations of {} do not determine its unknowns{}\n  hint: one may repeat another, or set "
      "what a wave that leaves already carries",
      end, port_.scheme.projection == Projection::rklc ? ", so rklc has no chart" : ""));
}

}  // namespace brink
