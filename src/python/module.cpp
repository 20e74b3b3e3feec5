// The module brink._core. The package around it checks arguments and makes the xarray objects.

#include <fmt/format.h>
#include <mpi.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "brink/parallel/runtime.hpp"
#include "brink/run/run.hpp"
#include "brink/study/report.hpp"
#include "python/entry.hpp"
#include "python/stepping.hpp"
#include "python/values.hpp"
#include "python/watch.hpp"
#include "store/claim.hpp"
#include "store/folders.hpp"
#include "sweep/sweep.hpp"

namespace brink::python {
namespace {

namespace nb = nanobind;
using Comm = std::optional<std::int64_t>;
using Path = std::filesystem::path;
using Seconds = std::optional<double>;
using Texts = std::vector<std::string>;

void translate_error(const std::exception_ptr& thrown, void* /*unused*/) {
  const auto raise = [](const char* name, const std::exception& error) {
    const nb::object type = nb::module_::import_("brink._errors").attr(name);
    PyErr_SetObject(type.ptr(), text_of(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const StudyStopped& error) {
    raise("Stopped", error);
  } catch (const RunError& error) {
    raise("RunError", error);
  }
}

nb::tuple run_to_memory(nb::handle source, Comm comm, nb::handle watcher) {
  const GivenCase given(source);
  Watch watch(watcher);
  Results results;
  enter([&] {
    const Communicator ranks = ranks_of(comm);
    results = run_in_memory(given.read(ranks), ranks, &watch);
  });
  return to_python(std::move(results));
}

bool run_to_file(nb::handle source, Comm comm, nb::handle watcher, const Path& output, bool force,
                 bool resume, Seconds wall_seconds) {
  const GivenCase given(source);
  Watch watch(watcher);
  bool finished = false;
  enter([&] {
    const RunOptions options{.output = output,
                             .force = force,
                             .resume = resume,
                             .wall_seconds = wall_seconds,
                             .handle_signals = false,
                             .communicator = ranks_of(comm),
                             .watcher = &watch};
    finished = run(given.read(options.communicator), options).finished;
  });
  return finished;
}

nb::tuple make_study(nb::handle source, Comm comm, nb::handle watcher,
                     const std::vector<std::int64_t>& levels, bool refines,
                     const std::optional<Path>& folder, bool force, Seconds wall_seconds) {
  const GivenCase given(source);
  Watch watch(watcher);
  Study study;
  enter([&] {
    const Communicator ranks = ranks_of(comm);
    const Case problem = given.read(ranks);
    const StudyOptions options{.folder = folder.value_or(""),
                               .force = force,
                               .say =
                                   [&](const std::string& line) {
                                     if (ranks.first()) watch.say(line);
                                   },
                               .wall_seconds = wall_seconds,
                               .communicator = ranks,
                               .watcher = &watch};
    if (folder) protect_inputs(ranks, problem, study_files(*folder));
    study = converge(problem, refines ? refined_cells(problem, levels) : levels, options);
    if (folder) write_study(study, *folder, ranks);
  });
  return nb::make_tuple(text_of(study_json(study)), text_of(study_table(study)));
}

/// Returns whether it has got to the end. One that has not is tabulated only if `always_collect`.
bool make_sweep(nb::handle source, Comm comm, nb::handle watcher,
                const std::vector<std::tuple<std::string, Texts, Texts, bool>>& vary,
                const Path& folder, const Path& command, std::optional<int> jobs, int ranks,
                bool force, Seconds wall_seconds, bool always_collect) {
  const GivenCase given(source);
  std::vector<Axis> axes;
  axes.reserve(vary.size());
  for (const auto& [key, values, labels, worded] : vary)
    axes.push_back({key, values, labels, worded});
  Watch watch(watcher);
  bool stopped = false;
  enter([&] {
    const SweepOptions options{.folder = folder,
                               .force = force,
                               .wall_seconds = wall_seconds,
                               .jobs = jobs,
                               .command = command,
                               .ranks_a_member = ranks,
                               .communicator = ranks_of(comm),
                               .say = [&](const std::string& line) { watch.say(line); },
                               .look =
                                   [&](std::size_t done, std::size_t all) {
                                     return watch.show(all == 0 ? 1 : double(done) / double(all),
                                                       fmt::format("{} of {} members", done, all));
                                   }};
    const Communicator& all = options.communicator;
    const SweepPlan plan = plan_sweep(given.source(all), axes, all);
    stopped = compute_members(plan, options).stopped;
    if (!stopped || always_collect) collect_sweep(plan, options);
  });
  return !stopped;
}

Path make_scratch_folder(Comm comm) {
  std::string folder;
  enter([&] {
    Cleanup removal;
    folder = scratch_folder(ranks_of(comm), "sweep", removal);
    removal.set({});
  });
  return folder;
}

std::pair<int, int> rank_and_count(Comm comm) {
  std::pair<int, int> place;
  enter([&] {
    const Communicator ranks = ranks_of(comm);
    place = {ranks.rank(), ranks.count()};
  });
  return place;
}

nb::bytes from_first_rank(Comm comm, const nb::bytes& own) {
  std::string bytes(own.c_str(), own.size());
  enter([&] { ranks_of(comm).broadcast(bytes, 0); });
  return nb::bytes(bytes.data(), bytes.size());
}

nb::str mpi_library() {
  std::string name(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  if (MPI_Get_library_version(name.data(), &length) != MPI_SUCCESS) return nb::str("");
  return text_of(name.substr(0, name.find('\0')));
}

}  // namespace
}  // namespace brink::python

NB_MODULE(_core, module) {  // NOLINT: the macro's own code.
  using namespace brink::python;
  using nanobind::arg;
  // Python need not free a script's objects as it exits.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(translate_error);
  const auto comm = arg("comm").none();
  const auto wall = arg("wall_seconds").none();
  module.attr("version") = brink::version();
  module.attr("format_version") = brink::output_format_version;
  module.attr("absent_value") = brink::absent_value;
  module.def("run_to_memory", run_to_memory, arg("source"), comm, arg("watch"));
  module.def("run_to_file", run_to_file, arg("source"), comm, arg("watch"), arg("output"),
             arg("force"), arg("resume"), wall);
  module.def("converge", make_study, arg("source"), comm, arg("watch"), arg("levels"),
             arg("refines"), arg("folder").none(), arg("force"), wall);
  module.def("sweep", make_sweep, arg("source"), comm, arg("watch"), arg("vary"), arg("folder"),
             arg("command"), arg("jobs").none(), arg("ranks"), arg("force"), wall,
             arg("always_collect"));
  module.def("scratch_folder", make_scratch_folder, comm);
  module.def("rank_and_count", rank_and_count, comm);
  module.def("from_first_rank", from_first_rank, comm, arg("own"));
  module.def("mpi_library", mpi_library);
  module.def("shut_down", shut_down);
  bind_simulation(module);
}
