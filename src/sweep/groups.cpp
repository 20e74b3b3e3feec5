// A sweep on several ranks. Each group takes the next member that no other has, by making a file
// that only one can make. Unlike a counter on one rank, that needs no answer from a rank at work.

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <exception>

#include "store/folders.hpp"
#include "store/shared_file.hpp"
#include "store/temporary_names.hpp"
#include "sweep/agenda.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

/// The first number from `next` that no group has taken, or `count` if there is none.
std::int64_t take_ticket(const fs::path& folder, std::int64_t next, std::int64_t count) {
  for (; next < count; ++next) {
    const fs::path ticket = folder / std::to_string(next);
    const int made = ::open(ticket.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (made >= 0) {
      ::close(made);
      break;
    }
    if (errno == EEXIST) continue;
    throw RunError(
        fmt::format("cannot make {}: {}", ticket.string(), std::generic_category().message(errno)));
  }
  return next;
}

void work_as_group(Agenda& agenda, const Communicator& group, const fs::path& tickets) {
  const std::int64_t count = std::ssize(agenda.to_do);
  for (std::int64_t next = 0;; ++next) {
    std::array<double, 1> stops{agenda.must_stop(next) ? 1.0 : 0.0};
    group.max(stops);
    next = number_from_first(group, [&] { return take_ticket(tickets, next, count); });
    if (next == count) return;
    agenda.progress.stopped = stops[0] != 0;
    if (agenda.progress.stopped) return;
    const std::size_t member = agenda.to_do[next];
    MemberReport report = run_member(agenda.plan.source_of(member), agenda.output(member), group,
                                     agenda.seconds_left(), [&] { return agenda.goes_on(next); });
    // The first rank of the group speaks and counts for it.
    if (!group.first() && report.end == MemberReport::End::failed) report = {};
    agenda.take(member, report);
  }
}

}  // namespace

void work_in_groups(Agenda& agenda, const fs::path& tickets) {
  const Communicator& ranks = agenda.options.communicator;
  Cleanup removal;
  const fs::path folder = text_from_first(ranks, [&] {
    std::error_code ignored;
    for (const fs::path& earlier : leftovers_of(tickets)) fs::remove_all(earlier, ignored);
    const fs::path name = temporary_name(tickets);
    fs::create_directory(name);
    removal.set([name, ignored]() mutable { fs::remove_all(name, ignored); });
    return name.string();
  });
  const Communicator group = ranks.split(ranks.rank() / agenda.options.ranks_a_member);
  std::exception_ptr fault;
  try {
    work_as_group(agenda, group, folder);
  } catch (const RunError&) {
    fault = std::current_exception();
  }
  ranks.together([&] {
    if (fault) std::rethrow_exception(fault);
  });
  std::array<std::int64_t, 2> sums{std::int64_t(agenda.progress.failed),
                                   agenda.progress.stopped ? 1 : 0};
  ranks.sum(sums);
  agenda.progress = {static_cast<std::size_t>(sums[0]), sums[1] > 0};
}

}  // namespace brink
