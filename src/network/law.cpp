#include "network/law.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace brink {
namespace {

std::string slot_name(int slot) {
  if (slot == Slots::x) return "x";
  return slot == Slots::t ? "t" : fmt::format("end:{}", slot);
}

Expr slot(int index) { return Expr::variable(slot_name(index)); }

bool reads_cell_slots(const Expr& formula) {
  const auto names = formula.variables();
  for (int k = Slots::weight; k < Slots::count; ++k) {
    if (names.contains(slot_name(k))) return true;
  }
  return false;
}

/// Rewrites formulas of the fields in terms of the Slots, and differentiates them.
class Compiler {
 public:
  Compiler(const Modes& formulas, const System& system, Law& law) : law_(law) {
    for (int k = 0; k < Slots::count; ++k) inputs_.push_back(slot_name(k));
    xdot_ = law.moves ? slot(law.unknowns - 1) : Expr();
    std::vector<Expr> v(law.waves);
    for (int m = 0; m < law.waves; ++m) v[m] = slot(m);
    if (system.ends_dry_exactly()) v[0] = Expr::nonnegative(slot_name(0));
    const Expr rise = system.datum && law.moves
                          ? slot(Slots::rising) * (system.datum->height - slot(Slots::first_datum))
                          : Expr();
    fields_ =
        system.end_fields(v, {{"xdot", xdot_}, {"scale", slot(Slots::scale)}, {"rise", rise}});

    values_ = {{"xdot", xdot_}, {"inner:x", slot(Slots::inner_x)}};
    const auto gradients = field_gradients(system);
    for (int m = 0; m < system.size(); ++m) {
      const std::string& name = system.field_names[m];
      values_[name] = fields_[m];
      values_["dx:" + name] = gradients[m];
      values_["inner:" + name] = slot(Slots::inner + m);
    }
    for (std::size_t k = 0; k < law.states.size(); ++k) {
      values_[law.states[k]] = slot(law.waves + static_cast<int>(k));
    }
    unknown_names_ = law.states;
    unknown_names_.emplace_back("xdot");
    std::copy_n(system.field_names.begin(), law.waves, std::back_inserter(unknown_names_));
    for (const Expr& argument : formulas.rates) rates_.push_back(substitute(argument, values_));
  }

  [[nodiscard]] Program field_rows() const {
    std::vector<Expr> outputs;
    for (int m = 0; m < law_.waves; ++m) {
      const auto row = with_gradient(fields_[m]);
      outputs.insert(outputs.end(), row.begin(), row.end());
    }
    return {outputs, inputs_};
  }

  CompiledEquation equation(const Equation& source) {
    const Expr residual = substitute(source.residual, values_);
    CompiledEquation result{.row = {}, .change = {}, .where = source.where};
    std::vector<Expr> row(law_.unknowns + 1);
    std::map<std::string, Expr> no_rates;
    for (std::size_t k = 0; k < rates_.size(); ++k) no_rates[rate_name(k)] = 0.0;
    for (std::size_t k = 0; k < rates_.size(); ++k) {
      if (!residual.uses(rate_name(k))) continue;
      result.differential = true;
      const Expr factor = derivative(residual, rate_name(k));
      const auto names = factor.variables();
      if (factor.constant() == 0.0 ||
          std::any_of(names.begin(), names.end(), [&](auto& n) { return no_rates.contains(n); })) {
        throw InputError(source.where, "an equation must be linear in its dt() terms");
      }
      const auto gradient = with_gradient(rates_[k]);
      for (int j = 0; j < law_.unknowns; ++j) row[j] = row[j] + factor * gradient[j];
      row.back() = row.back() - factor * drift(rates_[k]);
    }
    if (result.differential) {
      row.back() = row.back() - substitute(residual, no_rates);
      result.change = Program(with_gradient(row.back()), inputs_);
    } else {
      row = with_gradient(residual);
      result.change = Program({drift(residual)}, inputs_);
    }
    classify(row, result);
    result.affine_as_written = is_affine(source.residual);
    result.row = Program(row, inputs_);
    return result;
  }

  Program margins(const Mode& mode) {
    if (mode.switches.size() > max_equations) throw InputError(mode.where, "too many switches");
    std::vector<Expr> outputs;
    for (const Switch& one : mode.switches) {
      outputs.push_back(substitute(one.margin, values_));
      law_.reads_cells = law_.reads_cells || reads_cell_slots(outputs.back());
    }
    return {outputs, inputs_};
  }

 private:
  /// By the chain rule from the conserved variables, since the cells hold their averages.
  [[nodiscard]] std::vector<Expr> field_gradients(const System& system) const {
    const auto conserved = system.conserved_formulas(fields_);
    std::vector<Expr> symbols;
    std::map<std::string, Expr> at_end;
    for (int m = 0; m < system.size(); ++m) {
      symbols.push_back(slot(Slots::sums + m));
      at_end[slot_name(Slots::sums + m)] = conserved[m];
    }
    std::vector<Expr> gradients;
    for (const Expr& field : system.field_formulas(symbols)) {
      Expr sum;
      for (int m = 0; m < system.size(); ++m) {
        sum = sum + substitute(derivative(field, slot_name(Slots::sums + m)), at_end) *
                        (slot(Slots::weight) * conserved[m] + symbols[m]);
      }
      gradients.push_back(sum);
    }
    return gradients;
  }

  [[nodiscard]] std::vector<Expr> with_gradient(const Expr& value) const {
    std::vector<Expr> row(law_.unknowns + 1, value);
    for (int j = 0; j < law_.unknowns; ++j) row[j] = derivative(value, slot_name(j));
    return row;
  }

  /// The rate of change at fixed unknowns.
  [[nodiscard]] Expr drift(const Expr& value) const {
    Expr rate = derivative(value, "t") + xdot_ * derivative(value, "x") +
                slot(Slots::scale_rate) * derivative(value, slot_name(Slots::scale));
    for (int k = Slots::weight; k < Slots::weight + Slots::to_rate; ++k) {
      rate = rate + slot(k + Slots::to_rate) * derivative(value, slot_name(k));
    }
    return rate;
  }

  [[nodiscard]] bool is_affine(const Expr& written) const {
    return std::ranges::none_of(unknown_names_, [&](const std::string& name) {
      const Expr slope = derivative(written, name);
      return std::ranges::any_of(unknown_names_, [&](auto& other) { return slope.uses(other); });
    });
  }

  void classify(const std::vector<Expr>& row, CompiledEquation& result) {
    bool solvable = false;
    result.affine = true;
    for (int j = 0; j <= law_.unknowns; ++j) {
      law_.equations_read_cells = law_.equations_read_cells || reads_cell_slots(row[j]);
      for (int m = 0; m < max_fields; ++m) {
        law_.equations_read_inner =
            law_.equations_read_inner || row[j].uses(slot_name(Slots::inner + m));
      }
      if (j == law_.unknowns || row[j].constant() == 0.0) continue;
      solvable = true;
      if (j < law_.waves) result.variables |= 1U << j;
      result.uses_extras = result.uses_extras || j >= law_.waves;
      for (int k = 0; k < law_.unknowns; ++k) {
        // A piecewise linear equation has a Jacobian that uses the unknowns only in conditions.
        result.affine = result.affine && !row[j].uses(slot_name(k));
      }
    }
    if (!solvable) {
      throw InputError(
          result.where,
          "this equation has none of the end's unknowns (its fields, its states and xdot)\n"
          "  hint: to move an end along a given path, write xdot = its speed");
    }
  }

  Law& law_;
  std::vector<std::string> inputs_;
  std::vector<std::string> unknown_names_;
  Expr xdot_;
  std::vector<Expr> fields_;
  std::map<std::string, Expr> values_;
  std::vector<Expr> rates_;
};

bool moves_in(const Mode& mode, const std::vector<Expr>& rates) {
  return std::any_of(mode.equations.begin(), mode.equations.end(),
                     [&](const Equation& one) { return mentions_xdot(one, rates); });
}

}  // namespace

Law::Law(const Modes& formulas, Side end_side, const System& system)
    : side(end_side), states(formulas.states), start(formulas.start), waves(system.waves()) {
  for (const Mode& mode : formulas.modes) {
    modes.push_back({.source = mode, .moves = moves_in(mode, formulas.rates)});
    moves = moves || modes.back().moves;
  }
  const int extra = static_cast<int>(states.size()) + (moves ? 1 : 0);
  unknowns = waves + extra;
  Compiler compiler(formulas, system, *this);
  fields = compiler.field_rows();
  for (std::size_t k = 0; k < modes.size(); ++k) {
    CompiledMode& mode = modes[k];
    auto equations = mode.source.equations;
    const std::size_t written = equations.size();
    if (moves && !mode.moves) equations.push_back({Expr::variable("xdot"), mode.source.where});
    mode.always = static_cast<int>(equations.size());
    mode.closes = mode.always - extra;
    equations.insert(equations.end(), mode.source.if_incoming.begin(),
                     mode.source.if_incoming.end());
    if (mode.closes < 0 || mode.closes > waves || equations.size() > max_equations) {
      throw InputError(
          mode.source.where,
          fmt::format(
              "{} has {} equation{}, which is too {}\n  hint: it needs one for each wave that "
              "enters (at most {}), one for each state, and one more if it moves",
              describe(static_cast<int>(k)), written, written == 1 ? "" : "s",
              mode.closes < 0 ? "few" : "many", waves));
    }
    for (const Equation& one : equations) mode.equations.push_back(compiler.equation(one));
    mode.margins = compiler.margins(mode.source);
  }
  reads_cells = reads_cells || equations_read_cells;
}

std::string Law::describe(int mode) const {
  const std::string end = fmt::format("the {} end", side_name(side));
  return modes.size() == 1 ? end : fmt::format("{} in mode '{}'", end, modes[mode].source.name);
}

}  // namespace brink
