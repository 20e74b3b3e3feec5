#include "cells/coefficients.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace brink {
namespace {

constexpr auto bits_of = [](double value) { return std::bit_cast<std::uint64_t>(value); };

}  // namespace

bool Coefficients::ByBits::operator()(const std::vector<double>& a,
                                      const std::vector<double>& b) const {
  return std::ranges::lexicographical_compare(a, b, {}, bits_of, bits_of);
}

Expr Coefficients::row(std::vector<double> column) {
  const auto [entry, is_new] = columns_.try_emplace(std::move(column));
  if (is_new) entry->second = rows_.add();
  return entry->second();
}

Exprs Coefficients::of(const Shape& shape, const std::vector<double>& values) {
  const std::size_t count = shape.coefficient_count();
  Exprs all;
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double> column(values.size() / count);
    for (std::size_t site = 0; site < column.size(); ++site)
      column[site] = values[site * count + k];
    const double first = column.front();
    const bool shared = std::ranges::count(column, bits_of(first), bits_of) == std::ssize(column);
    all.push_back(shared && !shape.is_output(k) ? Expr(first) : row(std::move(column)));
  }
  return all;
}

TileRows Coefficients::rows() const {
  TileRows all;
  for (const auto& [column, row] : columns_) all.push_back(row);
  return all;
}

void Coefficients::write(const Scratch& scratch, std::size_t first, int count, int entry) const {
  for (const auto& [column, row] : columns_)
    std::copy_n(&column[first], count, scratch[row] + entry);
}

}  // namespace brink
