#include "ends/wave_problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace brink::waves {
namespace {

std::string list_line(const std::string& key, const std::vector<std::string>& items) {
  return items.empty() ? "" : fmt::format("{} = ['{}']\n", key, fmt::join(items, "', '"));
}

std::string law_table(int inward, const Law& law) {
  return std::string(inward > 0 ? "[left]\n" : "[right]\n") +
         (law.type.empty() ? "" : "type = '" + law.type + "'\n") + law.keys +
         list_line("equations", law.equations) + list_line("if_incoming", law.if_incoming);
}

std::string initial_formula(const WaveProblem& problem, std::size_t field, double from) {
  std::string text = fmt::format("{}", problem.initial.back().fields[field]);
  for (auto piece = problem.initial.rbegin() + 1; piece != problem.initial.rend(); ++piece) {
    if (piece->until <= from) break;
    text = fmt::format("if(x {} {}, {}, {})", problem.frame.inward > 0 ? '<' : '>',
                       problem.frame.first_x(piece->until), piece->fields[field], text);
  }
  return text;
}

/// The case on distances from `from` to 1.
std::string text_from(const WaveProblem& problem, double from, int cells) {
  const Frame& frame = problem.frame;
  const double near = frame.first_x(from);
  const double far = frame.first_x(1);
  std::string text =
      fmt::format("[system]\n{}[domain]\nleft = {}\nright = {}\ncells = {}\n[initial]\n",
                  problem.system, std::min(near, far), std::max(near, far), cells);
  for (std::size_t field = 0; field < problem.fields.size(); ++field) {
    text +=
        fmt::format("{} = '{}'\n", problem.fields[field], initial_formula(problem, field, from));
  }
  return text + law_table(frame.inward, problem.law) +
         law_table(-frame.inward, frame.far_moves ? moving(problem.far, frame) : problem.far) +
         fmt::format("[time]\nend = {}\n[scheme]\npreset = '{}'\n",
                     frame.case_time(problem.birth + problem.life), problem.preset);
}

}  // namespace

double Frame::first_x(double distance) const {
  return length * (inward > 0 ? distance : 1 - distance);
}

double Frame::distance(double x, double time) const {
  return (inward > 0 ? x / length : 1 - x / length) - drift * time;
}

Frame draw_frame(Dice& dice) {
  Frame frame{.inward = dice.sign()};
  if (dice.chance(0.5)) {
    frame.length = dice.magnitude(1e-6, 1e6);
    frame.density = dice.magnitude(1e-6, 1e6);
    // So the unit of pressure, rho u^2, has the same range.
    frame.speed = std::sqrt(dice.magnitude(1e-6, 1e6) / frame.density);
  }
  return frame;
}

double pace(double fastest_wave, double fastest_signal) {
  return std::max(fastest_wave, 0.2 * fastest_signal);
}

void schedule(WaveProblem& problem, double fastest_wave, double fastest_signal, Dice& dice) {
  Frame& frame = problem.frame;
  const double speed = pace(fastest_wave, fastest_signal);
  const double share = dice.between(0.5, 0.75);
  // With the far end at rest the domain's length is 1 - drift t, which must stay near 1.
  frame.far_moves = dice.chance(0.3) || std::abs(frame.drift) > 0.7 * speed ||
                    std::abs(frame.drift) * problem.birth > 0.2;
  const double closing = frame.far_moves ? 0 : frame.drift;
  problem.life = share * (1 - closing * problem.birth) / (speed + share * closing);
  problem.reach = fastest_signal * (problem.birth + problem.life);
}

Law moving(Law law, const Frame& frame) {
  if (frame.drift != 0) law.equations.push_back(fmt::format("xdot = {}", frame.case_velocity(0)));
  return law;
}

std::string case_text(const WaveProblem& problem, int cells) {
  return text_from(problem, 0, cells);
}

std::string control_text(const WaveProblem& problem, int cells) {
  WaveProblem control = problem;
  control.far = {.type = "nonreflecting"};
  control.law = moving(control.far, control.frame);
  control.frame.far_moves = true;
  // No signal has the time to go to the new end and back.
  const int lengths = static_cast<int>(std::ceil(problem.reach / 2));
  return text_from(control, -lengths, cells * (1 + lengths));
}

}  // namespace brink::waves
