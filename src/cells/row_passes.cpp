#include "cells/row_passes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <set>

#include "formula/algebra.hpp"

namespace brink {

Expr TileRow::operator()(int offset) const {
  return Expr::variable(fmt::format("{}@{}", number, offset));
}

std::vector<Expr> values_of(const TileRows& rows, int offset) {
  std::vector<Expr> values;
  for (const TileRow row : rows) values.push_back(row(offset));
  return values;
}

TileRows RowList::add(std::size_t count) {
  TileRows rows(count);
  for (TileRow& row : rows) row = add();
  return rows;
}

void Pass::set(TileRow row, const Expr& value) {
  outputs_.push_back(row);
  values_.push_back(value);
}

void Pass::set(const TileRows& rows, const std::vector<Expr>& values) {
  for (std::size_t k = 0; k < rows.size(); ++k) set(rows[k], values[k]);
}

void Pass::compile() {
  const std::set<std::string> names = variables_of(values_);
  for (const std::string& name : names)
    inputs_.push_back({{std::stoi(name)}, std::stoi(name.substr(name.find('@') + 1))});
  program_ = Program(std::exchange(values_, {}), {names.begin(), names.end()});
}

Pass& StandIns::add(const Pass& original) {
  originals_.push_back(&original);
  return passes_.emplace_back();
}

const Pass& StandIns::of(const Pass& original) const {
  return passes_.at(std::ranges::find(originals_, &original) - originals_.begin());
}

Iteration::Iteration(RowList& rows, TileRows iterated)
    : state(std::move(iterated)),
      next(rows.add(state.size())),
      verdict(rows.add()),
      outcome(rows.add()) {}

void Iteration::compile(const std::vector<Expr>& stepped, const Expr& judged) {
  const Expr decided = is_positive(abs(outcome()));
  for (std::size_t m = 0; m < state.size(); ++m)
    pass.set(next[m], select(decided, state[m](), stepped[m]));
  pass.set(verdict, select(decided, outcome(), judged));
  pass.compile();
}

Scratch::Scratch(const RowList& rows, const RowEvaluator& evaluate, const RowLayout* layout)
    : evaluate_(evaluate), layout_(layout) {
  thread_local std::vector<double> store;
  const auto needed = static_cast<std::size_t>(rows.count() * stride + widest_vector);
  if (store.size() < needed) store.resize(needed);
  void* start = store.data();
  std::size_t room = needed * sizeof(double);
  first_ = static_cast<double*>(std::align(widest_vector * sizeof(double), 1, start, room));
  first_ += row_slack;
}

State Scratch::get(const TileRows& rows, int i) const {
  State values{};
  for (std::size_t m = 0; m < rows.size(); ++m) values[m] = (*this)[rows[m]][i];
  return values;
}

void Scratch::set(const TileRows& rows, int i, const State& values) const {
  for (std::size_t m = 0; m < rows.size(); ++m) (*this)[rows[m]][i] = values[m];
}

void Scratch::fill(TileRow row, int from, int to, double value) const {
  double* const values = (*this)[row];
#pragma omp simd simdlen(8)
  for (int i = from; i < to; ++i) values[i] = value;
}

void Scratch::run(const Pass& pass, int from, int to) const {
  const StandIns* const stand_ins = layout_ != nullptr ? layout_->stand_ins : nullptr;
  const Pass& own = stand_ins != nullptr ? stand_ins->of(pass) : pass;
  if (layout_ != nullptr) {
    // A vector that straddles two cache lines costs twice as much.
    from = std::max(from, 0) / widest_vector * widest_vector;
    to = std::min(to, layout_->entries);
  }
  thread_local std::vector<double*> store;
  const std::size_t inputs = own.inputs().size();
  if (store.size() < inputs + own.outputs().size()) store.resize(inputs + own.outputs().size());
  double** const rows = store.data();
  double** next = rows;
  for (const auto& [row, offset] : own.inputs()) *next++ = (*this)[row] + from + offset;
  for (const TileRow row : own.outputs()) *next++ = (*this)[row] + from;
  const int count = (to - from + widest_vector - 1) / widest_vector * widest_vector;
  evaluate_(own.program(), rows, rows + inputs, count);
}

void Scratch::iterate(const Iteration& iteration, int from, int to) const {
  double* const outcome = (*this)[iteration.outcome];
  if (layout_ != nullptr) {
    from = std::max(from, 0);
    to = std::min(to, layout_->entries);
  }
  const auto going = [&](int i) { return outcome[i] == Iteration::going; };
  for (int step = 0; step < iteration.most_steps; ++step) {
    while (from < to && !going(from)) ++from;
    while (from < to && !going(to - 1)) --to;
    if (from == to) return;
    run(iteration.pass, from, to);
    const auto adopt = [&](TileRow found, TileRow kept) {
      std::copy((*this)[found] + from, (*this)[found] + to, (*this)[kept] + from);
    };
    for (std::size_t m = 0; m < iteration.state.size(); ++m)
      adopt(iteration.next[m], iteration.state[m]);
    adopt(iteration.verdict, iteration.outcome);
  }
}

}  // namespace brink
