#pragma once

#include <cstddef>

#include "cells/coefficients.hpp"
#include "cells/row_store.hpp"

namespace brink::calm {

/// The shapes of programs, each found once. A program always has the same fixed inputs.
class Shapes {
 public:
  struct Known {
    Shape shape;
    int number;  ///< Equal for programs of one shape.
  };
  const Known& operator()(const Program& program, const std::vector<bool>& fixed);

 private:
  std::map<const Program*, Known> known_;
  std::map<Shape::Key, int> numbers_;
};

/// One member's values in all the rows of a Table.
struct Lane {
  double* first;
  std::ptrdiff_t stride;

  double& operator[](int row) const { return first[row * stride]; }
};

/// Rows that last, with an entry for each of some ports or nodes, and the passes over them.
class Table {
 public:
  /// The rows with numbers below `reserved` are the caller's.
  Table(int members, int reserved);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const int count;
  RowList rows;

  /// A row with value(k) for the k-th member.
  [[nodiscard]] Expr column(const std::function<double(int)>& value);
  /// The outputs of each member's own program, for these `inputs`. add(k, values) adds the k-th
  /// member's coefficients.
  [[nodiscard]] std::function<Exprs(const Exprs& inputs)> share(
      const Shape& shape, const std::function<void(int, std::vector<double>&)>& add);
  /// Once all rows have been added.
  void allocate();

  [[nodiscard]] double* operator[](TileRow row) const { return layout_.homes[row.number]; }
  [[nodiscard]] Lane lane(int k) const {
    return {store_->row(0) + k, store_->row(1) - store_->row(0)};
  }
  /// Makes some rows into other names for those from the number `first` on.
  void point(const TileRows& names, int first);
  void exchange(const TileRows& some, const TileRows& others);
  void fill(TileRow row, double value) const { std::fill_n((*this)[row], count, value); }
  void run(const Pass& pass) const { scratch_->run(pass, 0, count); }
  void iterate(const Iteration& iteration) const { scratch_->iterate(iteration, 0, count); }

 private:
  std::unique_ptr<Coefficients> coefficients_ = std::make_unique<Coefficients>(rows);
  RowEvaluator evaluate_;
  std::unique_ptr<RowStore> store_;
  RowLayout layout_{count};
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace brink::calm
