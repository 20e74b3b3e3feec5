// An End among its like.
#include <numeric>

#include "network/end.hpp"

namespace brink {

/// It is calm only in its first mode, which for a type that gives way is that in which it holds.
std::optional<calm::Outline> End::outline(std::span<const double> places) const {
  const CompiledMode& own = law().modes.front();
  const Scheme& scheme = port_.scheme;
  const auto for_waves = own.closes + std::ssize(own.source.if_incoming);
  if (!own.source.switches.empty() || law().moves || law().reads_cells || for_waves != 1 ||
      scheme.projection != Projection::rknr || scheme.equation_waves_at != Place::end) {
    return std::nullopt;
  }
  const int n = law().unknowns;
  calm::Outline result{.ports = {&port_}, .unknowns = n, .time = Slots::t};
  result.inputs.resize(Slots::count);
  result.inputs[Slots::x] = places[0];
  result.inputs[Slots::scale] = result.inputs[Slots::rising] = 1;
  std::vector<int> slopes(n);
  std::iota(slopes.begin(), slopes.end(), 0);
  for (const CompiledEquation& one : own.equations) {
    const auto program = static_cast<int>(result.programs.size());
    result.equations.push_back({one.differential, {{1, program, n, slopes, program + 1, slopes}}});
    result.programs.push_back(&one.row);
    if (one.differential) result.programs.push_back(&one.change);
    result.affine = result.affine && (one.differential || setting_.affine(one));
  }
  return result;
}

const double* End::yield(bool again) {
  if (takes_finite_form(again) || kept_.mode != 0 || kept_.sonic || kept_.violated > 0 ||
      kept_.regime.plain() != 1) {
    return nullptr;
  }
  port_.finite = false;
  failure_.reset();
  return kept_.z.data();
}

void End::take_over(std::span<const Vector> values) {
  for (int s = 1; s < std::ssize(values); ++s) stepper_.amend(s, values[s]);
}

void End::accept_calm(const Vector& z, const calm::Taken& step) {
  former_mode_ = kept_.mode;
  kept_.history.step = step.dt;
  for (int j = 0; j < law().unknowns; ++j)
    kept_.history.change[j] = z[j] - std::exchange(kept_.z[j], z[j]);
  std::copy_n(z.begin(), calm::pair, kept_.outside.begin());
}

}  // namespace brink
