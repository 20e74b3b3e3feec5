#pragma once

#include "network/calm/ports.hpp"

namespace brink::calm {

/// Nodes whose laws have one shape. Newton's method moves each port along its line, and the states
/// freely, so it solves for one number a port and one a state.
class Laws {
 public:
  /// Equal for those that can be among the same Laws.
  using Kind = std::pair<std::vector<int>, std::vector<Equation>>;
  static Kind kind_of(const Outline& law, Shapes& shapes);

  /// `ports` has those of each node in turn.
  Laws(std::span<const Outline* const> laws, std::vector<Lane> ports, const Step& step,
       Shapes& shapes);

  [[nodiscard]] int count() const { return table_.count; }
  [[nodiscard]] std::span<const Lane> ports(int k) const {
    return std::span(lanes_).subspan(static_cast<std::size_t>(k) * ports_, ports_);
  }
  [[nodiscard]] bool affine() const { return affine_; }

  /// The k-th node's unknowns at the start of a step, which its ports get too.
  void begin(int k, const double* z);
  void read(int k, int s, Vector& z) const;

  /// Takes in the ports' lines of stage s, and evaluates the laws. Only `active` nodes count.
  void pose(int s, const std::vector<char>& active);
  /// Takes Newton's step itself, and evaluates them again.
  void step();
  [[nodiscard]] bool solved(int k) const { return outcomes_[k] == Iteration::converged; }
  /// Gives the ports their values.
  void hand_out();
  /// After the last stage: the fastest rate of each node's differential equations. Null if none.
  [[nodiscard]] const double* decay();

  // As for Blocks.
  [[nodiscard]] std::size_t size() const { return z_.size() * count(); }
  [[nodiscard]] bool decided() const { return going_ == 0; }
  void read_unknowns(double* x) const;
  void read_residuals(double* f) const;
  void read_steps(double* y) const;
  void move_to(const double* x);

 private:
  class Compiler;  // In law_formulas.cpp.
  [[nodiscard]] int value_row(int s) const { return s * unknowns_; }
  void blend(int s);
  void gather(int row, const TileRows& to) const;
  void evaluate();
  void evaluate_after_step();

  const Step& step_;
  int ports_;
  int unknowns_;
  bool affine_;
  bool differential_;
  std::vector<Lane> lanes_;
  Table table_;  ///< Its first rows are the unknowns at each instant.
  const TileRows z_ = table_.rows.add(unknowns_);        ///< Those that a stage leads to...
  const TileRows earlier_ = table_.rows.add(unknowns_);  ///< ...and those that it starts from.
  const TileRows anchor_ = table_.rows.add(unknowns_);
  const TileRows scales_ = table_.rows.add(unknowns_);
  const TileRows directions_ = table_.rows.add(std::size_t{pair} * ports_);
  const TileRow time_ = table_.rows.add();
  const TileRow earlier_time_ = table_.rows.add();
  const TileRow stage_step_ = table_.rows.add();
  const TileRows steps_ = table_.rows.add(unknowns_);
  const TileRow merit_ = table_.rows.add();  ///< The largest relative residual.
  const TileRow room_ = table_.rows.add();   ///< Not negative if the step is round-off.
  const TileRow gain_ = table_.rows.add();   ///< Positive if the last step lowered the residuals.
  /// Each equation's residual and the size of its terms, now and before that step.
  const TileRows misses_ = table_.rows.add(std::size_t{2} * (unknowns_ - ports_));
  const TileRows old_misses_ = table_.rows.add(misses_.size());
  const TileRow decay_ = table_.rows.add();
  Pass newton_;
  Pass response_;

  std::vector<double> outcomes_;  ///< As of an Iteration.
  std::vector<char> stalled_;     ///< Whether the last step was round-off.
  int going_ = 0;
  int taken_ = 0;
};

}  // namespace brink::calm
