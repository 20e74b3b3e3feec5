#pragma once

#include <utility>
#include <vector>

#include "brink/formula/program.hpp"
#include "brink/internal/cells/tile.hpp"

/// A kernel that is written in formulas. It is a few passes over a tile, each of which fills some
/// rows from others, in SIMD vectors.
namespace brink {

/// A scratch row, by its number.
struct TileRow {
  int number = -1;
  /// Its value in a formula, `offset` entries further on.
  Expr operator()(int offset = 0) const;
};
using TileRows = std::vector<TileRow>;
std::vector<Expr> values_of(const TileRows& rows, int offset = 0);

/// Hands out the rows of one kernel.
class RowList {
 public:
  TileRow add() { return {count_++}; }
  TileRows add(std::size_t count);
  [[nodiscard]] int count() const { return count_; }

 private:
  int count_ = 0;
};

/// Formulas for some rows, which may read any others.
class Pass {
 public:
  void set(TileRow row, const Expr& value);
  void set(const TileRows& rows, const std::vector<Expr>& values);
  /// After the last set().
  void compile();

  [[nodiscard]] const Program& program() const { return program_; }
  /// Each of the program's, as a row and an offset.
  [[nodiscard]] const auto& inputs() const { return inputs_; }
  [[nodiscard]] const TileRows& outputs() const { return outputs_; }

 private:
  TileRows outputs_;
  std::vector<Expr> values_;
  std::vector<std::pair<TileRow, int>> inputs_;
  Program program_;
};

/// One step of an iteration, such as Newton's. Its pass gives `next` from `state`, and a `verdict`.
struct Iteration {
  static constexpr double failed = -1, going = 0, converged = 1;
  Iteration() = default;
  Iteration(RowList& rows, TileRows iterated);
  /// Makes the pass, which leaves alone an entry that has had its verdict.
  void compile(const std::vector<Expr>& stepped, const Expr& judged);

  TileRows state;
  TileRows next;
  TileRow verdict;
  TileRow outcome;  ///< The last verdict of each cell.
  Pass pass;
  int most_steps = 1;
};

/// evaluate_rows() for one instruction set.
using RowEvaluator =
    std::function<void(const Program&, const double* const* inputs, double* const* outputs, int)>;

/// The passes that run in place of others.
class StandIns {
 public:
  [[nodiscard]] Pass& add(const Pass& original);
  [[nodiscard]] const Pass& of(const Pass& original) const;

 private:
  std::vector<const Pass*> originals_;
  std::vector<Pass> passes_;
};

/// Rows that hold several runs of cells, or ports, from their first entry on.
struct RowLayout {
  int entries = 0;  ///< No pass goes beyond them.
  /// By its number, where a row lies if it must last. It may then be of any length.
  std::vector<double*> homes{};
  const StandIns* stand_ins = nullptr;
};

/// The calling thread's rows. Each has room for a tile, and row_slack entries on both sides.
class Scratch {
 public:
  Scratch(const RowList& rows, const RowEvaluator& evaluate, const RowLayout* layout = nullptr);

  double* operator[](TileRow row) const {
    double* const home = layout_ != nullptr ? layout_->homes[row.number] : nullptr;
    return home != nullptr ? home : first_ + row.number * stride;
  }
  [[nodiscard]] State get(const TileRows& rows, int i) const;
  void set(const TileRows& rows, int i, const State& values) const;
  void fill(TileRow row, int from, int to, double value) const;

  /// On the entries from `from` to before `to`. A few more are overwritten: after them or,
  /// with a RowLayout, on either side.
  void run(const Pass& pass, int from, int to) const;
  /// Steps each entry whose outcome is `going` until it has another. No entry's result depends on
  /// how long its neighbours take.
  void iterate(const Iteration& iteration, int from, int to) const;

 private:
  static constexpr std::ptrdiff_t stride = most_tile_cells + 3 * row_slack + widest_vector;
  const RowEvaluator& evaluate_;
  const RowLayout* layout_;
  double* first_;
};

}  // namespace brink
