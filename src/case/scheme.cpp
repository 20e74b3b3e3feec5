#include <limits>

#include "brink/dae/stepper.hpp"
#include "case/parts.hpp"

namespace brink {
namespace {

const Choices<Preset> presets{{"default", Preset::standard},
                              {"paper", Preset::paper},
                              {"high_order", Preset::high_order},
                              {"fast", Preset::fast}};

const Choices<Stepping> steppings{{"runge_kutta", Stepping::runge_kutta},
                                  {"hancock", Stepping::hancock}};

const Choices<Reconstruction> reconstructions{{"constant", Reconstruction::constant},
                                              {"minmod", Reconstruction::minmod},
                                              {"weno5", Reconstruction::weno5},
                                              {"weno", Reconstruction::weno5},
                                              {"weno_z", Reconstruction::weno5}};

Choices<Projection> projections() {
  Choices<Projection> choices;
  for (const std::string& name : projection_names()) {
    choices.emplace_back(name, static_cast<Projection>(choices.size()));
  }
  return choices;
}

const Choices<Place> places{{"end", Place::end}, {"cell", Place::cell}, {"centre", Place::centre}};

}  // namespace

Scheme read_scheme(const Entry& table) {
  table.allow({"preset", "stepping", "reconstruction", "courant", "theta", "rk_order", "projection",
               "extrapolation", "forcing", "force_incoming", "switch_waves_at",
               "equation_waves_at"});
  Scheme s = preset_scheme(table.choice_or("preset", presets, Preset::standard));
  s.where = table.where();
  if (table.find("rk_order") || table.find("projection") || table.find("reconstruction")) {
    s.stepping = Stepping::runge_kutta;
  }
  s.stepping = table.choice_or("stepping", steppings, s.stepping);
  s.reconstruction = table.choice_or("reconstruction", reconstructions, s.reconstruction);
  s.theta = table.number_or("theta", s.theta).within(1, 2);
  s.rk_order = static_cast<int>(table.number_or("rk_order", s.rk_order).whole(1, 4));
  s.projection = table.choice_or("projection", projections(), s.projection);
  s.extrapolation = static_cast<int>(table.number_or("extrapolation", s.extrapolation).whole(0, 4));
  s.forcing =
      table.number_or("forcing", s.forcing).within(0, std::numeric_limits<double>::infinity());
  s.force_incoming = table.flag_or("force_incoming", s.force_incoming);
  s.switch_waves_at = table.choice_or("switch_waves_at", places, s.switch_waves_at);
  s.equation_waves_at = table.choice_or("equation_waves_at", places, s.equation_waves_at);
  s.courant = table.number_or("courant", default_courant(s)).above(0);
  return s;
}

}  // namespace brink
