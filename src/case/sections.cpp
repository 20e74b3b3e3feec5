// The tables that a single domain and a network read alike.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/round_off.hpp"
#include "brink/case/case_file.hpp"
#include "case/parts.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

TimeSpan read_time(const Entry& table) {
  table.allow({"start", "end", "max_step"});
  TimeSpan time;
  time.start = table.number_or("start", time.start).number();
  const Entry end = table.required("end", "write the time at which the run stops, as in end = 10");
  time.end = end.number();
  if (time.end <= time.start)
    end.fail(fmt::format("must be later than the start at {}, but is {}", time.start, time.end));
  if (!std::isfinite(time.end - time.start))
    end.fail("is too far from time.start for double precision");
  if (const auto step = table.find("max_step")) {
    time.max_step = step->above(0);
    if (time.max_step <= round_off(time.start, time.end))
      step->fail("is too short to advance the time in double precision");
  }
  return time;
}

double read_interval(const Entry& entry, const TimeSpan& time, std::size_t limit,
                     const char* records) {
  const double interval = entry.above(0);
  const double count = std::round((time.end - time.start) / interval);
  if (count > static_cast<double>(limit)) {
    entry.fail(fmt::format("asks for {:.7g} {}, and the limit is {}", count, records, limit));
  }
  if (interval <= round_off(time.start, time.end))
    entry.fail("is too short to tell the times apart in double precision");
  return interval;
}

std::vector<double> read_times(const Entry& list, const TimeSpan& time) {
  std::vector<double> times;
  for (const Entry& entry : list.list()) {
    double t = entry.number();
    for (const double bound : {time.start, time.end}) {
      if (std::abs(t - bound) <= round_off(t, bound)) t = bound;
    }
    if (t < time.start || t > time.end) {
      entry.fail(fmt::format("has {}, outside the run from {} to {}", t, time.start, time.end));
    }
    if (!times.empty() && t <= times.back())
      entry.fail(fmt::format("must increase, but {} follows {}", t, times.back()));
    times.push_back(t);
  }
  return times;
}

OutputPlan read_output(const Entry& table, const TimeSpan& time) {
  table.allow({"every", "times", "series_every", "gauges"});
  OutputPlan plan;
  if (const auto every = table.find("every"))
    plan.every = read_interval(*every, time, max_snapshots, "snapshots");
  if (const auto times = table.find("times")) {
    if (plan.every) times->fail("and output.every exclude each other");
    plan.times = read_times(*times, time);
  }
  if (const auto every = table.find("series_every"))
    plan.series_every = read_interval(*every, time, max_series_samples, "samples");
  return plan;
}

std::map<std::string, Text> read_fields(const Entry& table) {
  std::map<std::string, Text> fields;
  for (const Entry& entry : table.entries()) fields[entry.key()] = entry.formula();
  return fields;
}

std::optional<ExactSpec> read_exact(const Entry& table) {
  ExactSpec exact{.fields = read_fields(table), .where = table.where()};
  if (const auto solution = table.find("solution")) {
    if (exact.fields.size() > 1) solution->fail("and formulas for the fields exclude each other");
    exact.fields.clear();
    if (solution->word().text != "none") exact.solution = solution->word();
  }
  return exact.solution || !exact.fields.empty() ? std::optional(exact) : std::nullopt;
}

Adaptation read_adaptation(const Entry& root, const Domain& domain) {
  constexpr int most_levels = 20;
  const auto table = root.find("adapt");
  if (!table) return {};
  table->allow({"levels"});
  const Entry levels =
      table->required("levels", "write how many times a cell may be halved, as in levels = 6");
  const auto count = static_cast<int>(levels.whole(0, most_levels));
  if (domain.cells > most_cells >> count)
    levels.fail(fmt::format("would allow more than the limit of {} cells", most_cells));
  return {count, levels.where()};
}

}  // namespace

void read_physics(const Entry& root, Case& problem) {
  if (!problem.system.own)
    problem.system = read_system(
        root.required("system", "start it with name = \"shallow_water\", say"), problem.scope);
  const Entry initial = root.required("initial", "it gives each field as a formula in x");
  for (const Entry& field : initial.entries()) {
    if (field.is(Setting::Kind::list) || field.is(Setting::Kind::table)) {
      CellList& list = problem.initial_lists[field.key()];
      list = {read_numbers(field, problem), field.where()};
      if (field.is(Setting::Kind::list)) continue;
      if (const auto centres = field.find("centres"))
        list.centres = *read_numbers(*centres, problem);
    } else {
      problem.initial[field.key()] = field.formula();
    }
  }
  problem.initial_where = initial.where();
  problem.exact = read_exact(root.table_or_empty("exact"));
}

void read_shape(const Entry& table, Domain& domain) {
  if (const auto faces = table.find("faces")) domain.faces = faces->formula();
  if (const auto area = table.find("area")) domain.area = area->formula();
}

void refine(const Entry& table, Domain& domain) {
  if (const auto factor = table.find("refine"))
    domain.cells *= factor->whole(1, most_cells / domain.cells);
}

void read_run(const Entry& root, Case& problem) {
  problem.time =
      read_time(root.required("time", "it gives the time at which the run stops, as in end = 10"));
  problem.scheme = read_scheme(root.table_or_empty("scheme"));
  problem.adapt = read_adaptation(root, problem.domain);
  problem.output = read_output(root.table_or_empty("output"), problem.time);
  const Entry checkpoint = root.table_or_empty("checkpoint");
  checkpoint.allow({"every_seconds"});
  if (const auto every = checkpoint.find("every_seconds"))
    problem.checkpoint_seconds = every->above(0);
}

std::vector<Entry> gauge_entries(const Entry& root) {
  const auto gauges = root.table_or_empty("output").find("gauges");
  if (!gauges) return {};
  std::vector<Entry> entries = gauges->list();
  if (entries.size() > max_gauges)
    gauges->fail(fmt::format("has {} gauges, and the limit is {}", entries.size(), max_gauges));
  return entries;
}

void check_names(const Entry& root, const Case& problem) {
  const Entry parameters = root.table_or_empty("parameters");
  check_against_system(parameters, problem.system);
  for (const char* side : {"left", "right"}) {
    if (const auto states = root.find(side) ? root.find(side)->find("states") : std::nullopt)
      check_against_system(*states, problem.system);
  }
  if (const auto s = parameters.find("s"); s && problem.domain.faces) {
    s->fail("has the name of the variable of domain.faces");
  }
}

void name_area(Case& problem) {
  const SystemKind* kind = kind_of(problem.system);
  std::vector<std::string> taken =
      kind != nullptr ? kind->variables(problem.system) : problem.system.own->field_names;
  for (const EndSpec* end : {&problem.left, &problem.right}) {
    for (const auto& state : end->states) taken.push_back(state.first.text);
  }
  if (!problem.domain.area || std::ranges::count(taken, "area") > 0 ||
      problem.scope.functions.contains("area"))
    return;
  Scope scope = problem.scope;
  scope.names["x"] = Expr::variable("x");
  problem.scope.names.emplace("area", parse_formula(*problem.domain.area, scope));
}

void note_order(const std::string& path, const Setting& law,
                std::map<std::string, std::string>& settings) {
  for (const Setting& list : law.items) {
    if (list.key != "states" && list.key != "modes") continue;
    for (const Setting& item : list.items) {
      std::string& names = settings[path + "." + list.key];
      names += (names.empty() ? "" : ", ") + item.key;
    }
  }
}

}  // namespace brink
