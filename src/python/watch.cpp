#include "python/watch.hpp"

#include <fmt/format.h>

#include "python/entry.hpp"
#include "python/values.hpp"

namespace brink::python {

template <class Call>
void Watch::guarded(const Call& call) {
  if (raised_ || closing()) return;
  const nanobind::gil_scoped_acquire held;
  try {
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    call();
  } catch (const nanobind::python_error& error) {
    raised_ = true;
    watch_.attr("error") = error.value();
  }
}

void Watch::say(const std::string& line) {
  guarded([&] { watch_.attr("say")(text_of(line)); });
}

bool Watch::show(double done, const std::string& note) {
  guarded([&] { watch_.attr("show")(done, text_of(note)); });
  return !raised_ && !closing();
}

bool Watch::look(const Simulation& simulation) {
  const Case& problem = simulation.problem();
  const TimeSpan& span = problem.time;
  return show((simulation.time() - span.start) / (span.end - span.start),
              fmt::format("{} cells, t = {:.6g}", problem.domain.cells, simulation.time()));
}

}  // namespace brink::python
