#include <brink/io/case_file.hpp>
#include <brink/study/convergence.hpp>
#include <brink/study/errors.hpp>
#include <brink/study/report.hpp>

#include "check.hpp"

using namespace brink;

TEST(a_smooth_wave_converges_at_second_order) {
  const Study study = converge(parse_case(carried_wave, "wave.toml"), {40, 80, 160});
  CHECK(study.name == "wave" && study.time == 0.5 && study.exact && study.fields == Strings{"q"});
  CHECK(near(study.order("q"), 2, 0.2) && std::isnan(study.order("absent")));
  CHECK(study.round_off.at("q") > 0 && study.round_off.at("q") < study.error("q"));

  const StudyLevel& coarse = study.levels.at(1);
  const StudyLevel& fine = study.levels.at(2);
  CHECK(fine.cells == 160 && fine.steps > coarse.steps && fine.loop_seconds > 0);
  CHECK(fine.positions == std::array{0.0, 1.0} && fine.differences.domain.empty());
  CHECK(fine.errors.domain.at("q") == study.error("q") && study.levels[0].orders.domain.empty());
  CHECK(
      near(fine.orders.domain.at("q"), std::log2(coarse.errors.domain.at("q") / study.error("q"))));
  // The left end's value is imposed.
  CHECK(fine.errors.left.at("q") < 1e-12 && fine.orders.right.at("q") > 1.7);
}

TEST(levels_are_compared_where_there_is_no_exact_solution) {
  // The right end moves at the value that it meets, so x' = exp(x - t)/10.
  const Case problem =
      parse_case(carried_wave, "a.toml", {"exact={}", "right={equations=['xdot = q/10']}"});
  const double position = -std::log(std::exp(-1.0) - (1 - std::exp(-0.5)) / 10);
  const Study study = converge(problem, {40, 80, 160});
  CHECK(!study.exact && near(study.order("q"), 2, 0.3));
  CHECK(study.levels.at(0).differences.domain.at("q") >
        study.levels.at(1).differences.domain.at("q"));

  const StudyLevel& fine = study.levels.at(2);
  const double error = std::abs(fine.positions[right_side] - position);
  CHECK(near(fine.errors.right.at("x"), error, error / 2));
  CHECK(near(study.limit_positions[right_side].value_or(0), position, error / 2));
  CHECK(!thrown<InputError>([&] { converge(problem, {40, 80}); }).empty());
}

TEST(a_folder_keeps_levels_for_later) {
  const Case problem = parse_case(carried_wave);
  Strings said;
  const StudyOptions options{"levels", false,
                             [&](const std::string& text) { said.push_back(text); }};
  compute_level(problem, 20, options);
  CHECK(!thrown<InputError>([&] { collect_study(problem, {20, 40}, options); }).empty());

  const Study computed = converge(problem, {20, 40}, options);
  const Study collected = collect_study(problem, {20, 40}, options);
  CHECK(!said.empty() && collected.error("q") == computed.error("q"));
  CHECK(collected.levels.at(1).loop_seconds == computed.levels.at(1).loop_seconds);

  const Case other = parse_case(carried_wave, "case.toml", {"time.end=0.25"});
  CHECK(mentions(thrown<InputError>([&] { converge(other, {20, 40}, options); }), "time.end"));
  const StudyOptions forced{.folder = options.folder, .force = true, .say = options.say};
  CHECK(converge(other, {20, 40}, forced).time == 0.25 && !options.force);
}

TEST(a_study_is_written_in_three_forms) {
  const Study study = converge(parse_case(carried_wave), {20, 40}, {.folder = "report"});
  CHECK(mentions(study_table(study), "40") && mentions(study_json(study), "\"levels\""));
  CHECK(study_csv(study).starts_with("cells,place,field,error,order,difference,position,"));
  write_study(study, "report");
  for (const std::string form : {"txt", "csv", "json"}) {
    CHECK(std::filesystem::file_size("report/study." + form) > 0);
  }
}

TEST(one_simulation_has_errors_while_its_exact_solution_holds) {
  const Case wave = parse_case(carried_wave);
  const Simulation fresh(wave);
  check_exact(fresh);
  const Errors errors = exact_errors(fresh);
  const FieldErrors& domain = errors.domain;
  CHECK(exact_holds(fresh) && exact_notice(wave).empty() && domain.at("q") < 1e-12);
  CHECK(errors.left.at("q") < 1e-12 && errors.right.at("q") < 1e-2);

  const Simulation faulty(parse_case(carried_wave, "a.toml", {"exact.q=unknown"}));
  CHECK(mentions(thrown<InputError>([&] { check_exact(faulty); }), "unknown"));

  // The fan reaches the wall at t = 1.
  const Case lock =
      parse_case(lock_release, "a.toml", {"exact.solution=lock_release_open", "time.end=1.5"});
  Simulation reflected(lock);
  reflected.advance_to(1.25);
  CHECK(!exact_notice(lock).empty() && !exact_holds(reflected));
  CHECK(exact_errors(reflected).domain.empty());
}
