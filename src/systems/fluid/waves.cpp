#include "systems/fluid/waves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/root.hpp"

namespace brink {

FluidWaves::Sound FluidWaves::sound(const State& ahead, double direction, double slowing) const {
  auto [state, shock_speed] = behind(ahead, slowing);
  state[1] = ahead[1] - direction * slowing;
  const double velocity = direction * ahead[1];
  if (slowing > 0) return {state, velocity - shock_speed, velocity - shock_speed};
  // Beyond a vacuum the velocity means nothing, and the fan has ended.
  const double c = celerity(ahead);
  const double gain = std::min(-slowing, escape_factor() * c);
  return {state, velocity - c, (velocity + gain) - (c - gain / escape_factor())};
}

/// The state at `speed`, which is on the side of `ahead` of any contact.
State FluidWaves::sample(const State& ahead, double direction, const Sound& wave,
                         double speed) const {
  if (speed <= wave.head) return ahead;
  if (speed >= wave.tail) return wave.state;
  return sound(ahead, direction, (wave.head - speed) / (1 + 1 / escape_factor())).state;
}

std::optional<Passage> FluidWaves::cross(const Site& site,
                                         std::span<const double> strengths) const {
  const Sound first = sound(site.inside, site.outward, strengths[0] * unit(site));
  if (strengths.size() == 1) return Passage{first.state, first.tail};
  return Passage{across_contact(first.state, strengths[1]), site.outward * first.state[1]};
}

State FluidWaves::strengths_to_before(const Site& site, int count) const {
  const double slowing = site.outward * (site.inside[1] - site.before[1]);
  State strengths{slowing / unit(site)};
  if (count > 1) strengths[1] = contact_strength(behind(site.inside, slowing).state, site.before);
  return strengths;
}

std::optional<double> FluidWaves::vacuum(const Site& site) const {
  return -escape_factor() * celerity(site.inside) / unit(site);
}

/// The two sound waves bring both sides to one velocity and one pressure, unless a vacuum opens.
std::optional<Meeting> FluidWaves::meet(const Site& site, const State& outside) const {
  const double outward = site.outward;
  const State& inside = site.inside;
  const double inner_velocity = outward * inside[1];
  const double outer_velocity = outward * outside[1];
  const auto excess = [&](double velocity) {
    return pressure_measure(behind(inside, inner_velocity - velocity).state) -
           pressure_measure(behind(outside, velocity - outer_velocity).state);
  };
  double most = inner_velocity + escape_factor() * celerity(inside);
  double least = outer_velocity - escape_factor() * celerity(outside);
  if (least < most) {
    const double rounding =
        4 * std::numeric_limits<double>::epsilon() * (std::abs(least) + std::abs(most));
    // Starting the bracket at the inner velocity makes a uniform state exact.
    const double other = excess(inner_velocity) > 0 ? most : least;
    least = most = root_between(excess, inner_velocity, other, rounding);
  }
  const Sound first = sound(inside, outward, inner_velocity - most);
  const Sound last = sound(outside, -outward, least - outer_velocity);
  const double speed = outward * site.at.speed;
  Meeting meeting{.state = speed <= most ? sample(inside, outward, first, speed)
                                         : sample(outside, -outward, last, -speed),
                  .outer = -last.head,
                  .shock_leaves = (inner_velocity > most && first.tail > speed) ||
                                  (least > outer_velocity && -last.head > speed)};
  if (!std::isfinite(meeting.outer + meeting.state[0] + meeting.state[1])) return std::nullopt;
  return meeting;
}

}  // namespace brink
