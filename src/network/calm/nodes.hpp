#pragma once

#include <deque>

#include "dae/joint_newton.hpp"
#include "network/calm/laws.hpp"
#include "network/calm/stand_in.hpp"

namespace brink::calm {

/// A node whose reaches never move, and where each of its ports lies.
struct Candidate {
  Node* node;
  std::vector<double> places{};
  std::vector<Geometry> reaches{};
};

/// Those of a rank's nodes that can be solved among their like. Its calls stand in for theirs, for
/// the ones that are calm; the caller steps those that are alone(). Whether one is calm, and what
/// it then gets, never depends on its company.
class Nodes final : private Blocks {
 public:
  explicit Nodes(const Step& step) : step_(step) {}
  /// Once. With `shortcut`, Newton's first step is taken outside SNES.
  void enlist(std::span<const Candidate> candidates, bool shortcut);
  /// The other nodes of the rank, which are always alone.
  void add_others(std::span<Node* const> all);
  /// What a reach is to see of a node's port.
  [[nodiscard]] Terminus& terminus(Node& node, int port);

  /// Each call below may add to these. Such a node has been brought to where the caller's are.
  [[nodiscard]] const std::vector<Node*>& alone() const { return alone_; }
  /// Leaves all alone, for anything but a step.
  void disband();
  /// Finds those that will begin a step as calm, before their ports observe instant 0.
  void assemble(bool again);
  /// Before Node::begin() of those alone, and likewise for the rest.
  void begin();
  void stage(int s);
  [[nodiscard]] Pace finish();
  void accept();

 private:
  /// The nodes of one Laws.
  struct Like {
    template <class... Arguments>
    explicit Like(Arguments&&... arguments) : laws(std::forward<Arguments>(arguments)...) {}
    Laws laws;
    std::vector<Node*> nodes;
    std::vector<Member*> members;
    std::vector<char> calm;
    std::vector<StandIn> ports;  ///< Those of each node in turn.
  };

  template <class Test>
  void keep_calm(int reached, int observed, const Test& holds);
  void hand_over(Like& like, int k, int reached, int observed);
  void solve();

  [[nodiscard]] std::size_t size() const override;
  [[nodiscard]] bool decided() const override;
  void read_unknowns(std::span<double> x) const override;
  void read_residuals(std::span<double> f) const override;
  void read_steps(std::span<double> y) const override;
  void move_to(std::span<const double> x) override;
  void read(std::span<double> to, void (Laws::*part)(double*) const) const;

  const Step& step_;
  bool shortcut_ = false;
  std::deque<Ports> ports_;
  std::deque<Like> likes_;
  std::map<const Node*, StandIn*> stand_ins_;  ///< The first of each node's. Only while setting up.
  JointNewton newton_;
  std::vector<Node*> alone_;
  std::size_t others_ = 0;

  // Of the step being attempted.
  bool again_ = false;
  bool any_calm_ = false;
  double crossing_ = 0;
};

}  // namespace brink::calm
