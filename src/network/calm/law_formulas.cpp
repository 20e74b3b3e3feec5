// Newton's step for like laws, and the rate at which they respond, as formulas.
#include <algorithm>
#include <limits>

#include "dae/equations.hpp"
#include "network/calm/laws.hpp"

namespace brink::calm {
namespace {

const Shapes::Known& shape_in(const Outline& law, std::size_t program, Shapes& shapes) {
  std::vector<bool> fixed(law.inputs.size(), true);
  std::fill_n(fixed.begin(), law.unknowns, false);
  fixed[law.time] = false;
  return shapes(*law.programs[program], fixed);
}

/// As Equations::below(), from the residual and the size of each row.
Expr gain(const Exprs& now, const Exprs& before) {
  Expr sum;
  for (std::size_t k = 0; k < now.size(); k += 2) {
    const Expr weight = 1.0 / max(max(now[k + 1], before[k + 1]), abs(before[k]));
    sum = sum + (weight * (before[k] - now[k])) * (weight * (before[k] + now[k]));
  }
  return sum;
}

}  // namespace

class Laws::Compiler {
 public:
  Compiler(Laws& laws, std::span<const Outline* const> members, Shapes& shapes)
      : laws_(laws), lead_(*members.front()) {
    for (std::size_t p = 0; p < lead_.programs.size(); ++p) {
      const auto add = [&](int k, std::vector<double>& values) {
        shape_in(*members[k], p, shapes).shape.add_coefficients(members[k]->inputs.data(), values);
      };
      programs_.push_back(laws.table_.share(shape_in(lead_, p, shapes).shape, add));
    }
    now_ = outputs(z_, laws.time_());
    for (int j = 0; j < n_; ++j) sizes_.push_back(max(abs(z_[j]), laws.scales_[j]()));
  }

  /// A differential equation has become  B (z - anchor) = step b,  with B and b as they were.
  void compile_newton() {
    const Formulas before = outputs(values_of(laws_.earlier_), laws_.earlier_time_());
    const Exprs anchor = values_of(laws_.anchor_);
    Formulas matrix;
    Formulas residuals;
    Exprs misses;
    Expr merit;
    for (const Equation& equation : lead_.equations) {
      Line line = line_of(equation, equation.differential ? before : now_);
      Exprs sizes = sizes_;
      if (equation.differential) line.value = -laws_.stage_step_() * line.value;
      for (int j = 0; j < n_ && equation.differential; ++j) {
        line.value = line.value + line.slopes[j] * (z_[j] - anchor[j]);
        sizes[j] = max(sizes[j], abs(anchor[j]));
      }
      const Expr size = size_of(line.slopes, sizes);
      const Expr weight = 1.0 / size;
      misses.insert(misses.end(), {line.value, size});
      matrix.push_back(along_lines(line.slopes, weight));
      residuals.push_back({weight * line.value});
      merit = max(merit, abs(residuals.back()[0]));
    }
    const Formulas solution = solve_pivoted(matrix, residuals);
    Expr room = 1.0;
    for (int j = 0; j < n_; ++j) {
      const Expr step = in_unknown(j, solution, 0);
      laws_.newton_.set(laws_.steps_[j], step);
      room = min(room, solve_round_off * sizes_[j] - abs(step));
    }
    laws_.newton_.set(laws_.misses_, misses);
    laws_.newton_.set(laws_.gain_, gain(misses, values_of(laws_.old_misses_)));
    laws_.newton_.set(laws_.merit_, merit);
    laws_.newton_.set(laws_.room_, room);
    laws_.newton_.compile();
  }

  /// As fastest_response().
  void compile_response() {
    const auto count = std::ranges::count_if(lead_.equations, &Equation::differential);
    Formulas matrix;
    Formulas units;
    Formulas gradients;
    for (const Equation& equation : lead_.equations) {
      const Line line = line_of(equation, now_);
      const Expr weight = 1.0 / size_of(line.slopes, sizes_);
      matrix.push_back(along_lines(line.slopes, weight));
      units.emplace_back(count);
      if (!equation.differential) continue;
      units.back()[gradients.size()] = weight;
      gradients.push_back(line.rate_slopes);
    }
    const Formulas solution = solve_pivoted(matrix, units);
    Formulas changes(n_);
    for (int j = 0; j < n_; ++j) {
      for (int k = 0; k < count; ++k) changes[j].push_back(in_unknown(j, solution, k));
    }
    Expr fastest;
    for (int i = 0; i < count; ++i) {
      const auto response = [&](int row, int column) {
        Expr sum;
        for (int j = 0; j < n_; ++j) sum = sum + gradients[row][j] * changes[j][column];
        return sum;
      };
      Expr rate;
      for (int k = 0; k < count; ++k) rate = rate + sqrt(abs(response(i, k) * response(k, i)));
      const Expr finite = is_positive(std::numeric_limits<double>::max() - rate);
      fastest = max(fastest, select(finite, rate, 0.0));
    }
    laws_.response_.set(laws_.decay_, fastest);
    laws_.response_.compile();
  }

 private:
  /// An Equation's terms, added up.
  struct Line {
    Expr value;
    Exprs slopes;
    Exprs rate_slopes;
  };

  /// Of each program.
  [[nodiscard]] Formulas outputs(Exprs inputs, const Expr& time) const {
    inputs.resize(lead_.inputs.size());
    inputs[lead_.time] = time;
    Formulas all;
    for (const auto& program : programs_) all.push_back(program(inputs));
    return all;
  }

  [[nodiscard]] Line line_of(const Equation& equation, const Formulas& from) const {
    Line line{{}, Exprs(n_), Exprs(n_)};
    for (const Term& term : equation.terms) {
      const auto add = [&](Expr& sum, int program, int place) {
        if (place < 0) return;
        sum = term.sign > 0 ? sum + from[program][place] : sum - from[program][place];
      };
      add(line.value, term.program, term.value);
      for (int j = 0; j < n_; ++j) {
        add(line.slopes[j], term.program, term.slopes[j]);
        if (equation.differential) add(line.rate_slopes[j], term.rate_program, term.rate_slopes[j]);
      }
    }
    return line;
  }

  /// Of a row's terms.
  [[nodiscard]] Expr size_of(const Exprs& slopes, const Exprs& sizes) const {
    Expr terms = least_size;
    for (int j = 0; j < n_; ++j) terms = terms + abs(slopes[j]) * sizes[j];
    return terms;
  }

  /// A gradient by the unknowns, as one by the numbers that are solved for.
  [[nodiscard]] Exprs along_lines(const Exprs& slopes, const Expr& weight) const {
    Exprs row;
    for (int j = 0; j < n_; ++j) {
      const bool of_port = j < std::ssize(directions_);
      if (!of_port || j % pair == 0) row.emplace_back();
      row.back() = row.back() + (of_port ? slopes[j] * directions_[j] : slopes[j]);
    }
    for (Expr& entry : row) entry = weight * entry;
    return row;
  }

  /// The change of an unknown that a column of those numbers makes.
  [[nodiscard]] Expr in_unknown(int j, const Formulas& solution, int column) const {
    return j < std::ssize(directions_) ? solution[j / pair][column] * directions_[j]
                                       : solution[j - laws_.ports_][column];
  }

  Laws& laws_;
  const Outline& lead_;
  const int n_ = laws_.unknowns_;
  const Exprs z_ = values_of(laws_.z_);
  const Exprs directions_ = values_of(laws_.directions_);
  std::vector<std::function<Exprs(const Exprs&)>> programs_;
  Formulas now_;
  Exprs sizes_;
};

Laws::Kind Laws::kind_of(const Outline& law, Shapes& shapes) {
  std::vector<int> numbers{static_cast<int>(law.ports.size()), law.unknowns, law.affine ? 1 : 0};
  for (std::size_t p = 0; p < law.programs.size(); ++p)
    numbers.push_back(shape_in(law, p, shapes).number);
  return {numbers, law.equations};
}

Laws::Laws(std::span<const Outline* const> laws, std::vector<Lane> ports, const Step& step,
           Shapes& shapes)
    : step_(step),
      ports_(static_cast<int>(laws.front()->ports.size())),
      unknowns_(laws.front()->unknowns),
      affine_(laws.front()->affine),
      differential_(std::ranges::any_of(laws.front()->equations, &Equation::differential)),
      lanes_(std::move(ports)),
      table_(static_cast<int>(laws.size()), value_row(step.tableau.size() + 1)),
      outcomes_(laws.size()),
      stalled_(laws.size()) {
  Compiler compiler(*this, laws, shapes);
  compiler.compile_newton();
  if (differential_) compiler.compile_response();
  table_.allocate();
}

}  // namespace brink::calm
