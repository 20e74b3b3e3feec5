#include "systems/terms/fluid_terms.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "systems/terms/fluid_faces.hpp"

namespace brink::terms {

FluidTerms::FluidTerms(const SystemSpec& spec, Scope scope, const System& system)
    : field_names_(system.field_names), carried_(system.bounded) {
  Exprs fields = symbols(field_names_);
  if (system.datum) fields.back() = system.datum->height;
  const Exprs conserved = system.conserved_formulas(fields);
  for (int m = 0; m < system.size(); ++m) {
    scope.names[field_names_[m]] = fields[m];
    scope.names.emplace(system.conserved_names[m], conserved[m]);
  }
  for (const char* name : {"x", "t"}) scope.names[name] = Expr::variable(name);
  system.declare(scope);
  read_sources(spec, system.waves(), scope, added_);
}

bool FluidTerms::changes_waves() const {
  return std::ranges::any_of(added_.gradients,
                             [&](const Expr& one) { return uses_any(one, field_names_); });
}

BalanceLaw FluidTerms::combined(const Fluid& fluid) const {
  BalanceLaw law = fluid.law;
  std::map<std::string, Expr> values;
  for (std::size_t m = 0; m < fluid.fields.size(); ++m) values[field_names_[m]] = fluid.fields[m];
  for (std::size_t k = 0; k < added_.gradients.size(); ++k)
    values[BalanceLaw::gradient_name(k)] = law.dx(substitute(added_.gradients[k], values));
  const auto add = [&](Exprs& own, const Exprs& added) {
    own.resize(law.conserved.size());
    for (std::size_t m = 0; m < added.size(); ++m) own[m] = own[m] + substitute(added[m], values);
  };
  add(law.source, added_.source);
  add(law.stiff, added_.stiff);
  law.places = added_.places;
  return law;
}

std::unique_ptr<System> FluidTerms::as_typed(const Fluid& fluid,
                                             std::unique_ptr<System> origin) const {
  BalanceLaw law = combined(fluid);
  law.speeds.clear();
  for (int m = 0; m < origin->waves(); ++m) {
    law.fields.push_back(field_names_[m]);
    if (field_names_[m] != law.conserved[m]) law.defined[field_names_[m]] = fluid.fields[m];
  }
  if (origin->datum) law.defined[field_names_.back()] = origin->datum->height;
  auto system = formula_system(std::move(law));
  system->origin = std::move(origin);
  return system;
}

void FluidTerms::place(const Placement& placement, System& system) {
  ground_ = Ground(placement, system.datum ? Exprs{system.datum->height} : Exprs{});
  if (!ground_.jumps.empty() && placement.moves()) {
    system.notices.push_back(fmt::format(
        "warning: the {} jumps at x = {:.6g}, and the moving cells smear the jump, so flow over it "
        "may lose energy on any grid",
        field_names_.back(), ground_.jumps[0]));
    ground_.jumps.clear();
  }
  warn_of_jumps(added_.source, placement, system.notices);
  const auto none = [](const Exprs& terms) { return std::ranges::all_of(terms, is_zero); };
  system.has_terms =
      ground_.area || !ground_.jumps.empty() || !none(added_.source) || !none(added_.stiff);
  if (system.datum || ground_.area) system.forced |= 1U << 1;
  for (std::size_t m = 0; m < added_.source.size(); ++m) {
    for (std::size_t k = 0; k < added_.gradients.size(); ++k)
      if (added_.source[m].uses(BalanceLaw::gradient_name(k))) system.forced |= 1U << m;
  }
  if (system.has_terms) system.homogeneous = false;
}

void FluidTerms::calibrate(const System& system, Fluid fluid, const Extent& extent,
                           double dry_depth) {
  fluid_ = std::move(fluid);
  const auto calibrated = [&](const Fluid& one) {
    Terms terms(combined(one));
    terms.positives = one.law.positive;
    for (const std::string& name : one.law.positive_defined)
      terms.positive.push_back(one.law.defined.at(name));
    terms.dry_depth = dry_depth;
    terms.sizes = system.magnitudes(extent.largest);
    return terms;
  };
  terms_ = calibrated(fluid_);
  Exprs sources = terms_->source;
  sources.insert(sources.end(), terms_->stiff.begin(), terms_->stiff.end());
  sources_ = terms_->program(terms_->at(sources, terms_->wetted(terms_->own())));
  Fluid frictionless = fluid_;
  frictionless.law.stiff.clear();
  at_ends_ = EndTerms(calibrated(frictionless), ground_);
  // The kernel's flux lacks any pressure that the case adds.
  frictionless.law.source.clear();
  const Exprs added = calibrated(frictionless).pressure;
  for (int m = 0; m < system.size(); ++m) {
    if (!is_zero(added[m])) terms_->products.push_back({m, -1.0, added[m]});
  }
}

std::string FluidTerms::fault(const State& q, const Frame& at) const {
  const std::string cause = terms_ ? sources_.explain(terms_->inputs(q, at.x, at.time).data()) : "";
  return cause.empty() ? cause : "the source is not finite: " + cause;
}

Kernel FluidTerms::kernel(const Kernel& faces, Isa isa) const {
  return [stage = std::make_shared<const FluidFaces>(terms_.value(), ground_, fluid_, carried_,
                                                     faces, isa)](
             const Tile& tile, const Workspace& work) { return stage->advance(tile, work); };
}

}  // namespace brink::terms
