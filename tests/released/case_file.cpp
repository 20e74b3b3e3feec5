#include <brink/io/case_file.hpp>
#include <fstream>
#include <type_traits>

#include "check.hpp"

using namespace brink;

// A limit may rise.
static_assert(max_case_bytes >= 4 << 20 && max_table_bytes >= 128 << 20);
static_assert(max_snapshots >= 100'000 && max_series_samples >= 10'000'000 && max_gauges >= 1'000);
static_assert(std::is_base_of_v<std::runtime_error, InputError>);
static_assert(std::is_base_of_v<std::runtime_error, RunError>);
static_assert(left_side == 0 && right_side == 1);

static Case lock(const Strings& overrides) { return parse_case(lock_release, "a.toml", overrides); }

TEST(a_case_holds_what_its_text_says) {
  const Case problem = parse_case(R"toml([parameters]
depth = 2
[system]
name = "shallow_water"
gravity = 9.81
tracer = true
bed = "x/10"
manning = "0.03*x"
dry_depth = 1e-9
[domain]
left = -1
right = "depth + 1"
cells = 40
faces = "s*(1 + s)/2"
[initial]
h = "depth - bed"
u = 0
phi = 0
[left]
type = "depth"
value = "depth"
if_incoming = ["phi = 1"]
[right]
equations = ["u = xdot", "dt(xdot) = 0"]
xdot = 0.25
[time]
start = 1
end = 2
max_step = 0.125
[output]
times = [1.5, 2]
series_every = 0.25
gauges = [0, 0.5]
[checkpoint]
every_seconds = 30
[exact]
u = "0*t"
)toml",
                                  "folder/reach.toml");
  CHECK(problem.name == "reach");
  const Scope& scope = problem.scope;
  CHECK(scope.names.at("depth").constant() == 2.0);

  const SystemSpec& system = problem.system;
  CHECK(system.name == "shallow_water" && system.gravity == 9.81 && system.tracer);
  CHECK(system.bed && system.bed->text == "x/10" && system.bed->where.line == 7);
  CHECK(system.manning && system.manning->text == "0.03*x" && system.dry_depth == 1e-9);
  CHECK(system.where.file == "folder/reach.toml" && system.own == nullptr);

  const Domain& domain = problem.domain;
  CHECK(domain.left == -1 && domain.right == 3 && domain.cells == 40 && domain.where.line == 13);
  CHECK(domain.faces && domain.faces->text == "s*(1 + s)/2");

  const Text& depth = problem.initial.at("h");
  CHECK(depth.text == "depth - bed" && depth.where.line == 16 && depth.where.column == 6);
  CHECK(problem.initial.size() == 3 && problem.initial_where.line == 15);

  const LawSpec& left = problem.left.law;
  CHECK(left.name.empty() && left.where.line == 19 && left.type && left.type->text == "depth");
  CHECK(left.arguments.at("value").text == "depth" && left.if_incoming.at(0).text == "phi = 1");
  CHECK(problem.right.law.equations.at(1).text == "dt(xdot) = 0" && problem.right.xdot == 0.25);

  const TimeSpan& time = problem.time;
  CHECK(time.start == 1 && time.end == 2 && time.max_step == 0.125);
  const OutputPlan& output = problem.output;
  CHECK(!output.every && output.times == std::vector{1.5, 2.0} && output.series_every == 0.25);
  CHECK(output.gauges == std::vector{0.0, 0.5} && problem.checkpoint_seconds == 30.0);

  const ExactSpec exact = problem.exact.value_or(ExactSpec{});
  CHECK(exact.fields.at("u").text == "0*t" && !exact.solution && exact.where.line == 36);

  CHECK(problem.settings.at("domain.cells") == "40");
  CHECK(parse_case(problem.resolved).settings == problem.settings);
}

TEST(an_end_holds_its_modes_and_states) {
  const Case problem = parse_case(gate);
  const EndSpec& end = problem.right;
  CHECK(problem.name == "case" && problem.output.every == 0.125 && !problem.exact);
  CHECK(end.start && end.start->text == "closed" && !end.xdot);
  CHECK(end.states.at(0).first.text == "drained" && end.states.at(0).second == 0);
  const LawSpec& closed = end.modes.at(0);
  CHECK(closed.name == "closed" && end.modes.at(1).name == "open");
  const SwitchSpec& opening = closed.switches.at(0);
  CHECK(opening.when.text == "t > 0.25" && opening.to.text == "open");
}

TEST(each_system_has_its_keys) {
  const Case gas = lock(
      {"system={name='euler', gamma=1.5}", "initial={rho=1, u=0, p=1}", "exact.solution=riemann"});
  CHECK(gas.system.name == "euler" && gas.system.gamma == 1.5);
  CHECK(gas.exact && gas.exact->solution && gas.exact->solution->text == "riemann");

  const Case typed = parse_case(carried_wave, "a.toml",
                                {"system.define={c='2*q'}", "system.source=['-q']",
                                 "system.speeds=['0*q', 'c']", "system.positive=['q']"});
  const SystemSpec& system = typed.system;
  CHECK(system.conserved.at(0).text == "q" && system.flux.at(0).text == "q");
  CHECK(system.define.at(0).first == "c" && system.define.at(0).second.text == "2*q");
  CHECK(system.source.at(0).text == "-q" && system.speeds.at(1).text == "c");
  CHECK(system.positive.at(0).text == "q");
}

TEST(a_file_is_read_with_its_tables_and_overrides) {
  // Every rank writes for itself, since reading is local.
  std::string folder = "case-XXXXXX";
  CHECK(mkdtemp(folder.data()) != nullptr);
  std::ofstream(folder + "/ramp.csv") << "0,1\n2,5\n";
  std::ofstream(folder + "/lock.toml") << lock_release << "tables = { ramp = 'ramp.csv' }\n";

  const Case problem = read_case(folder + "/lock.toml");
  CHECK(problem.name == "lock" && problem.domain.cells == 100);
  CHECK(problem.scope.functions.at("ramp")(Expr(1)).constant() == 3.0);
  CHECK(read_case(folder + "/lock.toml", {"domain.cells=2^3"}, nullptr).domain.cells == 8);
  CHECK(mentions(thrown<InputError>([] { read_case("absent.toml"); }), "absent.toml"));
}

TEST(bad_input_names_its_place) {
  const std::string typo = std::string(lock_release) + "[scheme]\ncourrant = 1\n";
  CHECK(mentions(thrown<InputError>([&] { parse_case(typo, "typo.toml"); }), "typo.toml:10:"));
  CHECK(mentions(thrown<InputError>([] { lock({"domain.cells=-1"}); }), "cells"));

  const Location where{.file = "a.toml", .line = 3, .column = 4};
  CHECK(where.str() == "a.toml:3:4" && Location{"a.toml", 3}.str() == "a.toml:3");
  CHECK(std::string(InputError(where, "why").what()) == "a.toml:3:4: why");
  CHECK(mentions(suggestion("walll", {"front", "wall"}), "'wall'"));
}

TEST(the_presets_have_their_documented_values) {
  const std::pair<std::string, Preset> presets[] = {{"default", Preset::standard},
                                                    {"paper", Preset::paper},
                                                    {"high_order", Preset::high_order},
                                                    {"fast", Preset::fast}};
  for (const auto& [name, preset] : presets) {
    const Scheme read = lock({"scheme.preset=" + name}).scheme;
    const Scheme made = preset_scheme(preset);
    CHECK(read.preset == preset && made.preset == preset);
    CHECK(read.courant == made.courant && made.courant == default_courant(made));
    CHECK(made.stepping == (preset == Preset::fast ? Stepping::hancock : Stepping::runge_kutta));
    CHECK(made.rk_order == (preset == Preset::high_order ? 4 : 2));
  }
  const Scheme plain;
  CHECK(plain.preset == Preset::standard && plain.reconstruction == Reconstruction::minmod);
  CHECK(plain.courant == 0.5 && plain.theta == 1.5 && plain.projection == Projection::rknr);
  CHECK(plain.extrapolation == 1 && plain.forcing == 0.5 && !plain.force_incoming);
  CHECK(plain.switch_waves_at == Place::cell && plain.equation_waves_at == Place::end);
}

TEST(each_key_of_the_scheme_has_its_field) {
  const Scheme scheme =
      lock({"scheme.reconstruction=weno5", "scheme.courant=0.25", "scheme.theta=1.25",
            "scheme.rk_order=3", "scheme.projection=rki2", "scheme.extrapolation=2",
            "scheme.forcing=0.75", "scheme.force_incoming=true", "scheme.switch_waves_at=end",
            "scheme.equation_waves_at=centre"})
          .scheme;
  CHECK(scheme.reconstruction == Reconstruction::weno5 && scheme.courant == 0.25);
  CHECK(scheme.theta == 1.25 && scheme.rk_order == 3 && scheme.projection == Projection::rki2);
  CHECK(scheme.extrapolation == 2 && scheme.forcing == 0.75 && scheme.force_incoming);
  CHECK(scheme.switch_waves_at == Place::end && scheme.equation_waves_at == Place::centre);

  const Case flat = parse_case(std::string(lock_release) + "[scheme]\nreconstruction = 'constant'");
  CHECK(flat.scheme.reconstruction == Reconstruction::constant);
  CHECK(flat.scheme.where.file == "case.toml");
}
