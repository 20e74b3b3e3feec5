#include "python/stepping.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "python/entry.hpp"
#include "python/values.hpp"
#include "python/watch.hpp"
#include "run/capacity.hpp"
#include "run/time_loop.hpp"

namespace brink::python {
namespace {

namespace nb = nanobind;

void start_simulation(HeldSimulation* place, nb::handle source, std::optional<std::int64_t> comm) {
  const GivenCase given(source);
  enter([&] {
    const Communicator ranks = ranks_of(comm);
    const Case problem = given.read(ranks);
    require_one_case(ranks, problem);
    ranks.together([&] {
      if (const auto why = memory_shortfall(ranks, problem))
        throw InputError(problem.domain.where, *why);
    });
    check_output_names(problem, rough_layout(problem, Schedule(problem)).names);
    new (place) HeldSimulation(problem, ranks);
  });
}

/// A function of a Simulation that takes its turn.
template <class Value>
auto in_turn(Value (*ask)(Simulation&)) {
  return [ask](const HeldSimulation& held) {
    Value value{};
    enter([&] { value = ask(held.get()); });
    return value;
  };
}

std::vector<std::string> notices_of(Simulation& simulation) {
  return simulation.communicator().first() ? simulation.notices() : std::vector<std::string>{};
}

std::tuple<double, std::int64_t, std::int64_t> clock_of(Simulation& simulation) {
  return {simulation.time(), simulation.steps(), simulation.rejected_steps()};
}

double end_time_of(Simulation& simulation) { return simulation.problem().time.end; }

/// Returns whether it got there.
bool advance(const HeldSimulation& held, double target, nb::handle watcher) {
  Watch watch(watcher);
  int stops = 0;
  enter([&] {
    Simulation& simulation = held.get();
    Lookout lookout(simulation, &watch);
    while (simulation.time() < target && stops == 0)
      stops = simulation.step(target, lookout.wants_stop() ? 1 : 0);
  });
  return stops == 0;
}

}  // namespace

void bind_simulation(nanobind::module_& module) {
  using nb::arg;
  nb::class_<HeldSimulation>(module, "Simulation")
      .def("__init__", start_simulation, arg("source"), arg("comm").none())
      .def("notices", in_turn(notices_of))
      .def("clock", in_turn(clock_of))
      .def("end_time", in_turn(end_time_of))
      .def(
          "step",
          [](const HeldSimulation& held, double limit) {
            enter([&] {
              if (held.get().time() < limit) held.get().step(limit);
            });
          },
          arg("limit"))
      .def("advance", advance, arg("target"), arg("watch"))
      .def("results", [](const HeldSimulation& held) {
        Results results;
        enter([&] { results = present_results(held.get()); });
        return to_python(std::move(results));
      });
}

}  // namespace brink::python
