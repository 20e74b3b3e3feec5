#include "run/stop_signals.hpp"

#include <atomic>

#include "brink/base/error.hpp"

namespace brink {
namespace {

// The handler may run on any thread.
std::atomic<int> last_signal{0};
static_assert(std::atomic<int>::is_always_lock_free);

/// How many StopSignals are alive.
std::atomic<int> signal_handlers{0};

void note(int signal) { last_signal.store(signal, std::memory_order_relaxed); }

}  // namespace

StopSignals::StopSignals() {
  for (std::size_t i = 0; i < handled.size(); ++i) {
    struct sigaction action {};
    action.sa_handler = handled[i] == SIGXFSZ ? SIG_IGN : note;
    action.sa_flags = SA_RESTART;
    if (sigemptyset(&action.sa_mask) != 0 || sigaction(handled[i], &action, &before_[i]) != 0) {
      throw RunError("cannot handle signals");
    }
  }
  ++signal_handlers;
}

StopSignals::~StopSignals() {
  for (std::size_t i = 0; i < handled.size(); ++i) {
    static_cast<void>(sigaction(handled[i], &before_[i], nullptr));
  }
  // One that came too late to stop this work is not meant for the next.
  if (--signal_handlers == 0) clear();
}

int StopSignals::received() { return last_signal.load(std::memory_order_relaxed); }

void StopSignals::clear() { note(0); }

const char* StopSignals::name(int signal) {
  if (signal == SIGUSR1) return "SIGUSR1";
  return signal == SIGTERM ? "SIGTERM" : "SIGINT";
}

}  // namespace brink
