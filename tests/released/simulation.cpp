#include <algorithm>
#include <brink/io/case_file.hpp>
#include <brink/solver/simulation.hpp>
#include <type_traits>

#include "check.hpp"

using namespace brink;

static_assert(!std::is_copy_constructible_v<Simulation> && !std::is_copy_assignable_v<Simulation>);
static_assert(max_fields >= 12 && max_states >= 8 && max_unknowns >= max_fields + 1 + max_states);
static_assert(std::is_same_v<State, std::array<double, max_fields>>);

TEST(a_front_moves_at_its_exact_speed_in_every_preset) {
  for (const std::string preset : {"default", "fast", "high_order", "paper"}) {
    Simulation simulation(parse_case(lock_release, "lock.toml", {"scheme.preset=" + preset}));
    simulation.advance_to(0.5);
    const Sample sample = simulation.sample();
    const EndSample& front = sample.ends[right_side];
    CHECK(simulation.time() == 0.5 && sample.time == 0.5 && simulation.problem().name == "lock");
    CHECK(near(front.x, 1 + 0.75 * 0.5, 0.01) && near(front.xdot, 0.75, 0.01));
    CHECK(near(front.fields[1], front.xdot) && near(front.xdot, 1.2 * std::sqrt(front.fields[0])));
    CHECK(sample.ends[left_side].x == 0 && near(sample.totals[0], 1));
  }
}

TEST(a_case_can_be_made_in_code) {
  // A piston that leaves at speed 1/2 has sqrt(h) = 1 - 1/4 behind it.
  const Case problem{
      .name = "piston",
      .scope = {.names = {{"pull", 0.5}}},
      .system = {.name = "shallow_water", .gravity = 1},
      .domain = {.left = 0, .right = 1, .cells = 100},
      .initial = {{"h", {"1"}}, {"u", {"0"}}},
      .left = {.law = {.type = Text{"wall"}}},
      .right = {.law = {.equations = {{"u = xdot"}, {"xdot = pull"}}}},
      .time = {.start = 0, .end = 0.5},
      .scheme = preset_scheme(Preset::standard),
  };
  Simulation simulation(problem);
  simulation.advance_to(problem.time.end);
  const EndSample piston = simulation.sample().ends[right_side];
  CHECK(near(piston.x, 1.25) && near(piston.fields[0], 0.75 * 0.75, 0.01));
}

TEST(a_step_keeps_to_its_limit_and_shares_requests) {
  Case problem = parse_case(carried_wave);
  problem.time.max_step = 1e-3;
  Simulation simulation(problem);
  const double next = simulation.next_step();
  CHECK(simulation.time() == 0 && simulation.steps() == 0 && next > 0 && next <= 1e-3);
  CHECK(simulation.step(0.5) == 0 && near(simulation.time(), next));
  CHECK(simulation.step(1.5 * next, ranks::rank() + 1) == ranks::count());
  CHECK(simulation.time() == 1.5 * next);
  CHECK(simulation.steps() == 2 && simulation.rejected_steps() == 0);

  const Costs& costs = simulation.costs();
  CHECK(costs.cells == 0 && costs.ends == 0 && costs.communication == 0);
  simulation.measure_costs();
  simulation.advance_to(0.1);
  CHECK(simulation.costs().cells > 0 && simulation.costs().communication >= 0);
  CHECK(simulation.costs().ends > 0 || !ranks::first());
}

TEST(the_cells_hold_exact_averages) {
  const Case problem = parse_case(lock_release, "a.toml",
                                  {"domain.faces=s*(1 + s)/2", "initial={h='1 + x', u=0.5}"});
  const Simulation simulation(problem);
  const ranks::Range mine = simulation.range();
  CHECK(mine.first == ranks::share(100).first && mine.count == ranks::share(100).count);
  CHECK(Simulation::bytes_per_cell(problem) >= 2 * sizeof(double));

  std::vector<double> x(mine.count), h(mine.count), u(mine.count);
  const std::array rows{x.data(), h.data(), u.data()};
  simulation.write_profiles(mine, rows);
  for (std::int64_t j = mine.first; j < mine.end(); ++j) {
    const double s = j / 100.0;
    const double centre = (simulation.face(j) + simulation.face(j + 1)) / 2;
    const State q = simulation.conserved(j);
    const auto i = j - mine.first;
    CHECK(near(simulation.face(j), s * (1 + s) / 2) && near(x[i], centre));
    CHECK(near(q[0], 1 + centre) && near(q[1], q[0] / 2) && near(h[i], q[0]) && near(u[i], 0.5));
  }
  CHECK(near(simulation.to_conserved({2, 3})[1], 6) && near(simulation.to_fields({2, 6})[1], 3));
}

TEST(a_switch_is_located_and_named) {
  Simulation simulation(parse_case(gate));
  const Names& names = simulation.names();
  CHECK(names.fields == Strings{"h", "u"} && names.conserved == Strings{"h", "hu"});
  CHECK(names.states[left_side].empty() && names.states[right_side] == Strings{"drained"});
  CHECK(names.modes[right_side].at(simulation.sample().ends[right_side].mode) == "closed");

  simulation.advance_to(0.5);
  const Event& event = simulation.events().at(0);
  const Side side = event.end;
  CHECK(simulation.events().size() == 1 && near(event.time, 0.25, 1e-8) && side == right_side);
  CHECK(event.from == "closed" && event.to == "open");

  const Sample sample = simulation.sample();
  const EndSample& end = sample.ends[side];
  CHECK(names.modes[side].at(end.mode) == "open" && near(end.states.at(0), 0.025, 1e-8));
  CHECK(near(sample.totals[0] + end.states.at(0), 1, 1e-4));
  // No wave has reached the first gauge, and the second is outside.
  CHECK(near(sample.gauges.at(0).value_or(State{})[0], 1, 1e-6) && !sample.gauges.at(1));
}

TEST(a_choice_that_lowers_the_order_gets_a_notice) {
  const Strings mixed{"scheme.preset=high_order", "scheme.projection=rknr"};
  CHECK(Simulation(parse_case(carried_wave)).notices().empty());
  CHECK(!Simulation(parse_case(carried_wave, "a.toml", mixed)).notices().empty());
}

TEST(a_restored_simulation_goes_on_bit_for_bit) {
  const Case problem = parse_case(gate);
  Simulation first(problem);
  Simulation second(problem);
  first.advance_to(0.3);
  for (int m = 0; m < 2; ++m) {
    const std::span<double> cells = first.raw_cells(m);
    CHECK(std::ssize(cells) == first.range().count);
    std::copy(cells.begin(), cells.end(), second.raw_cells(m).begin());
  }
  second.restore(first.saved_state(), first.events());
  CHECK(second.time() == 0.3 && second.events().size() == 1);

  first.advance_to(0.5);
  second.advance_to(0.5);
  CHECK(first.steps() == second.steps() && first.sample().totals == second.sample().totals);
  CHECK(first.sample().ends[right_side].fields == second.sample().ends[right_side].fields);
}

TEST(errors_are_thrown_on_every_rank) {
  const Case crowded = parse_case(lock_release, "a.toml", {"right={equations=['u = 0', 'h = 1']}"});
  CHECK(!thrown<InputError>([&] { const Simulation refused(crowded); }).empty());

  // The law has no value after t = 1/4.
  Simulation failing(parse_case(carried_wave, "a.toml", {"left.equations=q = 2*sqrt(0.25 - t)"}));
  CHECK(!thrown<RunError>([&] { failing.advance_to(0.5); }).empty());
  CHECK(near(failing.time(), 0.25, 0.02) && std::isfinite(failing.sample().totals[0]));
}
