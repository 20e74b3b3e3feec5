#include "formula/shape.hpp"

#include <optional>

#include "formula/node.hpp"
#include "formula/operations.hpp"
#include "formula/values.hpp"

namespace brink {

/// Every use of a fixed value is a coefficient of its own, so a shape does not depend on which of
/// them happen to be equal.
Shape::Shape(const Program& program, const std::vector<bool>& fixed) {
  using formula::Bank;
  using formula::Op;
  const formula::Code code = program.code();
  const formula::Values all(code);
  values_.resize(all.homes.size());
  std::vector<std::optional<Source>> varying(values_.size());
  for (int value = 0; value < std::ssize(values_); ++value) {
    const auto [bank, index] = all.homes[value];
    if (bank == Bank::constants) values_[value] = code.constants[index];
    if (bank == Bank::inputs && fixed[index]) loads_.emplace_back(value, index);
    if (bank == Bank::inputs && !fixed[index]) varying[value] = {Source::input, index};
  }

  std::map<int, const formula::Values::Step*> outputs;
  const formula::Instruction* instruction = code.begin;
  for (const auto& own : all.steps) {
    const Table* const table = instruction++->table;
    if (all.homes[own.result].bank == Bank::outputs) outputs[all.homes[own.result].index] = &own;
    std::array<int, 3> from = own.operands;
    if (std::none_of(from.begin(), from.begin() + own.count, [&](int k) { return varying[k]; })) {
      fixed_steps_.push_back({own.result, {own.op, own.count, from, table}});
      continue;
    }
    if ((own.op == Op::add || own.op == Op::multiply) && varying[from[1]] < varying[from[0]])
      std::swap(from[0], from[1]);
    Step<Source> step{own.op, own.count, {}, table};
    for (int k = 0; k < own.count; ++k)
      step.operands[k] = varying[from[k]].has_value() ? *varying[from[k]] : coefficient(from[k]);
    varying[own.result] = {Source::step, static_cast<int>(steps_.size())};
    steps_.push_back(step);
  }

  inner_ = coefficients_.size();
  for (const auto& [number, own] : outputs) {
    const int first = own->operands[0];
    const double constant = values_[first];
    // Whoever builds on the outputs gains most from knowing these.
    const bool plain = own->op == Op::copy && all.homes[first].bank == Bank::constants &&
                       (std::abs(constant) == 1 || (constant == 0 && !std::signbit(constant)));
    const std::optional<Source>& known = varying[own->result];
    outputs_.push_back(known   ? *known
                       : plain ? Source{Source::literal, static_cast<int>(constant)}
                               : coefficient(own->result));
  }
  write_key();
}

Shape::Source Shape::coefficient(int value) {
  coefficients_.push_back(value);
  return {Source::coefficient, static_cast<int>(coefficients_.size()) - 1};
}

void Shape::write_key() {
  const auto write = [&](Source one) { key_.push_back(4 * std::intptr_t{one.index} + one.kind); };
  key_ = {std::ssize(steps_), std::ssize(outputs_)};
  for (const auto& step : steps_) {
    key_.push_back(static_cast<int>(step.op));
    if (step.table != nullptr) key_.push_back(reinterpret_cast<std::intptr_t>(step.table));
    std::for_each_n(step.operands.begin(), step.count, write);
  }
  std::ranges::for_each(outputs_, write);
}

void Shape::add_coefficients(const double* inputs, std::vector<double>& values) const {
  thread_local std::vector<double> known;
  known = values_;
  for (const auto& [value, input] : loads_) known[value] = inputs[input];
  for (const auto& [value, step] : fixed_steps_) {
    const auto at = [&, &step = step](int k) {
      return k < step.count ? known[step.operands[k]] : 0;
    };
    known[value] = formula::apply(step.op, at(0), at(1), at(2), step.table);
  }
  for (const int value : coefficients_) values.push_back(known[value]);
}

/// Nothing is simplified, since that could change the sign of a 0 with a coefficient's value.
Exprs Shape::formulas(const Exprs& inputs, const Exprs& coefficients) const {
  Exprs results;
  const auto read = [&](Source from) {
    if (from.kind == Source::literal) return Expr(from.index);
    return (from.kind == Source::step    ? results
            : from.kind == Source::input ? inputs
                                         : coefficients)[from.index];
  };
  for (const auto& step : steps_) {
    Exprs operands(step.count);
    std::transform(step.operands.begin(), step.operands.begin() + step.count, operands.begin(),
                   read);
    const std::shared_ptr<const Table> borrowed(std::shared_ptr<void>(), step.table);
    results.push_back(step.op == formula::Op::copy
                          ? operands[0]
                          : formula::make_plain(step.op, std::move(operands), borrowed));
  }
  Exprs outputs(outputs_.size());
  std::ranges::transform(outputs_, outputs.begin(), read);
  return outputs;
}

}  // namespace brink
