#include "network/calm/points.hpp"

namespace brink::calm {
namespace {

using All = PointPrograms;

/// Of the variables that come before x among a program's inputs.
int variables(const Site& site, Points::Choose which) {
  return which == Points::of<&All::forces> ? site.port->system.size() : pair;
}

const Shapes::Known& shape_at(const Site& site, Points::Choose which, Shapes& shapes) {
  static const auto fixed = [] {
    std::array<std::vector<bool>, 2> all;
    for (int extra = 0; extra < std::ssize(all); ++extra) {
      for (int k = 0; k < All::most_inputs; ++k)
        all[extra].push_back(k == pair + extra || k >= All::first_constant);
    }
    return all;
  }();
  return shapes(*which(site.port->system.point_programs()), fixed[variables(site, which) - pair]);
}

}  // namespace

double Site::area() const {
  double value = 1;
  if (port->system.area_at) (*port->system.area_at)(&x, &value);
  return value;
}

double Site::datum() const {
  double value = 0;
  if (port->datum) (*port->datum)(&x, &value);
  return value;
}

Exprs Points::TwoWaves::left(int k) const { return pair_of(all, 2 + k * (pair + 1)); }

std::vector<int> Points::kind_of(const Site& site, bool at_end, Shapes& shapes) {
  using Levelling = All::Levelling;
  std::vector<Choose> used{of<&All::margin>,
                           of<&All::flux>,
                           of<&All::scales>,
                           of<&All::waves>,
                           of<&All::to_end>,
                           of<&All::from_end>,
                           of_levelling<&Levelling::value>,
                           of_levelling<&Levelling::lift>};
  if (at_end) {
    used.insert(used.end(), {of<&All::magnitudes>, of<&All::forces>, of<&All::sources>,
                             of<&All::end_gradient>, of_levelling<&Levelling::gradient>});
  } else {
    used.insert(used.end(), {of<&All::inside>, of<&All::soundness>});
  }
  const System& system = site.port->system;
  std::vector<int> kind{at_end ? 1 : 0, at_end && system.probe ? 1 : 0, system.datum ? 1 : 0};
  for (const Choose which : used) {
    const bool has = which(system.point_programs()) != nullptr;
    kind.push_back(has ? shape_at(site, which, shapes).number : -1);
  }
  return kind;
}

Points::Points(Table& table, std::span<const Site> sites, Shapes& shapes, Expr time)
    : lead(*sites[0].port), table_(table), sites_(sites), shapes_(shapes), time_(std::move(time)) {}

Exprs Points::at(Choose which, int cell, Exprs state, const Exprs& more) {
  auto& apply = known_[{which, cell}];
  if (!apply) {
    const auto add = [&](int k, std::vector<double>& values) {
      const Site& site = sites_[k];
      const double x = cell == at_port
                           ? site.x
                           : site.port->spans(site.x, site.geometry.length, 0)[cell].centre();
      std::array<double, All::most_inputs> inputs{};
      inputs[variables(site, which)] = x;
      if (const auto& constants = site.port->system.point_programs().constants)
        constants(x, &inputs[All::first_constant]);
      shape_at(site, which, shapes_).shape.add_coefficients(inputs.data(), values);
    };
    apply = table_.share(shape_at(sites_[0], which, shapes_).shape, add);
  }
  state.insert(state.end(), {Expr(), time_});
  state.insert(state.end(), more.begin(), more.end());
  return apply(state);
}

Expr Points::each(const std::function<double(const Site&)>& value) {
  return table_.column([&](int k) { return value(sites_[k]); });
}

Expr Points::per_length(const std::function<double(const Port&)>& value) {
  return each([&](const Site& site) { return value(*site.port) / site.geometry.length; });
}

Expr Points::margin(const Exprs& stored, int cell) { return at(of<&All::margin>, cell, stored)[0]; }

Points::TwoWaves Points::waves(const Exprs& v, int cell) { return {at(of<&All::waves>, cell, v)}; }

Exprs Points::to_end(const Exprs& stored) {
  return programs.to_end != nullptr ? at(of<&All::to_end>, at_port, stored) : stored;
}

Exprs Points::from_end(const Exprs& v) {
  return programs.from_end != nullptr ? at(of<&All::from_end>, at_port, v) : v;
}

Exprs Points::end_gradient(const Exprs& v, const Exprs& gradient) {
  return programs.end_gradient != nullptr ? at(of<&All::end_gradient>, at_port, v, gradient)
                                          : gradient;
}

}  // namespace brink::calm
