#include "brink/systems/system.hpp"

#include <map>

#include "systems/custom/flux_waves.hpp"
#include "systems/models.hpp"

namespace brink {

State System::ghost(const State& end, const State& cell, double beyond) const {
  State result{};
  for (int m = 0; m < size(); ++m) result[m] = end[m] + beyond * (end[m] - cell[m]);
  return result;
}

std::unique_ptr<WaveCurves> System::wave_curves() const {
  return waves() == 1 ? scalar_waves(*this) : coupled_waves(*this, false);
}

std::unique_ptr<System> build_system(const SystemSpec& spec, const Scope& scope, bool paper) {
  using Builder = std::unique_ptr<System> (*)(const SystemSpec&, const Scope&, bool);
  static const std::map<std::string, Builder> builders{
      {"shallow_water", water_model}, {"euler", euler_model}, {"custom", custom_model}};
  if (spec.own) return spec.own->clone();
  const auto found = builders.find(spec.name);
  if (found == builders.end()) throw InputError(spec.where, "unknown system '" + spec.name + "'");
  return found->second(spec, scope, paper);
}

}  // namespace brink
