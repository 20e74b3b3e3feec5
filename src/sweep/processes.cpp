// A sweep on one rank: each of a few processes is given the next member when it has done its last.

#include <omp.h>
#include <poll.h>

#include "parallel/libraries.hpp"
#include "sweep/agenda.hpp"
#include "sweep/worker.hpp"

namespace brink {
namespace {

struct Post {
  std::optional<SweepWorker> worker{};
  std::optional<std::size_t> member{};  ///< That it is at work on.
};

int default_jobs() {
  if (!libraries::threads_are_chosen()) return omp_get_max_threads();
  return std::max(1, omp_get_num_procs() / omp_get_max_threads());
}

void assign(Post& post, std::size_t member, const Agenda& agenda) {
  if (!post.worker || !post.worker->alive())
    post.worker.emplace(agenda.options.command, agenda.plan.source);
  post.member = member;
  post.worker->send({agenda.plan.overrides(member), agenda.output(member), agenda.seconds_left()});
}

void hear(SweepWorker& worker, std::size_t member, Agenda& agenda) {
  MemberReport report = worker.report();
  if (!worker.alive()) {
    // A signal to stop ends a process that has only just started.
    if (agenda.progress.stopped) return;
    note_failure(agenda.output(member), report.failure);
  }
  agenda.take(member, report);
}

}  // namespace

void work_in_processes(Agenda& agenda) {
  const std::size_t count = agenda.to_do.size();
  std::vector<Post> posts(
      std::min<std::size_t>(agenda.options.jobs.value_or(default_jobs()), count));
  std::vector<pollfd> waits(posts.size());
  bool has_asked = false;
  for (std::size_t started = 0, done = 0;;) {
    const bool stops = agenda.must_stop(done);
    for (std::size_t k = 0; k < posts.size(); ++k) {
      Post& post = posts[k];
      if (!post.member && !stops && started < count) assign(post, agenda.to_do[started++], agenda);
      waits[k] = {post.member && post.worker ? post.worker->descriptor() : -1, POLLIN, 0};
      if (agenda.progress.stopped && !has_asked && post.worker) post.worker->ask_to_stop();
    }
    has_asked = agenda.progress.stopped;
    if (done == started) {
      agenda.progress.stopped = agenda.progress.stopped || done < count;
      return;
    }
    constexpr auto patience = static_cast<int>(1000 * Watcher::seconds_between_looks);
    if (::poll(waits.data(), waits.size(), patience) <= 0) continue;
    static_cast<void>(agenda.goes_on(done));
    for (std::size_t k = 0; k < posts.size(); ++k) {
      Post& post = posts[k];
      if (waits[k].revents == 0 || !post.worker || !post.member) continue;
      hear(*post.worker, *post.member, agenda);
      post.member.reset();
      ++done;
    }
  }
}

}  // namespace brink
