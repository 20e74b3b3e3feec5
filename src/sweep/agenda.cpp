#include "sweep/agenda.hpp"

#include <fmt/format.h>

#include "run/stop_signals.hpp"

namespace brink {

Agenda::Agenda(const SweepPlan& sweep, const SweepOptions& given,
               std::vector<std::uint64_t> members, std::size_t all, Stopwatch since_call)
    : plan(sweep), options(given), to_do(std::move(members)), all_(all), since_call_(since_call) {}

std::filesystem::path Agenda::output(std::size_t member) const {
  return options.folder / plan.members[member].output;
}

std::optional<double> Agenda::seconds_left() const {
  if (!options.wall_seconds) return {};
  return std::max(0.0, *options.wall_seconds - since_call_.seconds());
}

bool Agenda::goes_on(std::size_t done) {
  if (!options.look(all_ - to_do.size() + done, all_) || StopSignals::received() != 0)
    progress.stopped = true;
  return !progress.stopped;
}

bool Agenda::must_stop(std::size_t done) {
  return !goes_on(done) || (has_tried_ && seconds_left() == 0);
}

void Agenda::take(std::size_t member, const MemberReport& report) {
  constexpr std::size_t most_notices = 20;
  has_tried_ = true;
  for (const std::string& notice : report.notices) {
    if (said_.size() < most_notices && said_.insert(notice).second) options.say(notice);
  }
  if (report.end == MemberReport::End::stopped) progress.stopped = true;
  if (report.end == MemberReport::End::failed) report_failure(member, report.failure);
}

void Agenda::report_failure(std::size_t member, const std::string& cause) {
  ++progress.failed;
  options.say(fmt::format("member {} ({}) has failed: {}", member,
                          describe_member(plan.axes, member), cause));
}

}  // namespace brink
