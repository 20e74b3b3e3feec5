#include "network/calm/nodes.hpp"

#include <algorithm>

namespace brink::calm {
namespace {

bool all_positive(std::span<const Lane> ports, int row) {
  return std::ranges::all_of(ports, [row](const Lane& port) { return port[row] > 0; });
}

}  // namespace

void Nodes::disband() {
  any_calm_ = false;
  alone_.resize(others_);
  for (Like& like : likes_) {
    std::ranges::fill(like.calm, 0);
    alone_.insert(alone_.end(), like.nodes.begin(), like.nodes.end());
  }
}

void Nodes::assemble(bool again) {
  again_ = again;
  any_calm_ = false;
  crossing_ = 0;
  alone_.resize(others_);
  for (Like& like : likes_) {
    for (int k = 0; k < like.laws.count(); ++k) {
      const double* const z = like.members[k]->yield(again);
      like.calm[k] = z != nullptr ? 1 : 0;
      if (z == nullptr) {
        alone_.push_back(like.nodes[k]);
      } else {
        like.laws.begin(k, z);
        any_calm_ = true;
      }
    }
  }
}

/// Hands over each node of which `holds` is false. It has the values of the instants up to
/// `reached`, or -1 if it has yet to begin, and its ports have seen those up to `observed`.
template <class Test>
void Nodes::keep_calm(int reached, int observed, const Test& holds) {
  for (Like& like : likes_) {
    for (int k = 0; k < like.laws.count(); ++k) {
      if (like.calm[k] != 0 && !holds(like.laws, k)) hand_over(like, k, reached, observed);
    }
  }
}

void Nodes::hand_over(Like& like, int k, int reached, int observed) {
  like.calm[k] = 0;
  alone_.push_back(like.nodes[k]);
  const std::size_t count = like.laws.ports(k).size();
  for (int s = 0; s <= observed; ++s) {
    for (StandIn& port : std::span(like.ports).subspan(k * count, count))
      port.replay(s, step_.cell_time(s));
  }
  if (reached < 0) return;
  like.nodes[k]->begin(step_.dt, again_);
  std::vector<Vector> values(reached + 1);
  for (int s = 0; s <= reached; ++s) like.laws.read(k, s, values[s]);
  like.members[k]->take_over(values);
}

void Nodes::begin() {
  if (!any_calm_) return;
  for (Ports& ports : ports_) ports.settle(0);
  keep_calm(-1, 0,
            [](const Laws& laws, int k) { return all_positive(laws.ports(k), Ports::margin); });
}

void Nodes::solve() {
  for (Like& like : likes_) {
    if (shortcut_ || like.laws.affine()) like.laws.step();
  }
  newton_.solve(*this);
}

void Nodes::stage(int s) {
  if (!any_calm_) return;
  for (Ports& ports : ports_) ports.aim(s);
  keep_calm(s, s + 1,
            [](const Laws& laws, int k) { return all_positive(laws.ports(k), Ports::margin); });
  for (Like& like : likes_) like.laws.pose(s, like.calm);
  solve();
  for (Like& like : likes_) like.laws.hand_out();
  for (Ports& ports : ports_) ports.settle(s + 1);
  keep_calm(s, s + 1, [&](const Laws& laws, int k) {
    const auto ports = laws.ports(k);
    if (!laws.solved(k) || !all_positive(ports, Ports::margin) ||
        !all_positive(ports, Ports::nearness)) {
      return false;
    }
    for (const Lane& port : ports) crossing_ = std::max(crossing_, port[Ports::crossing]);
    return true;
  });
}

Pace Nodes::finish() {
  if (!any_calm_) return {};
  for (Ports& ports : ports_) {
    if (ports.at_ends()) ports.judge();
  }
  const int last = step_.tableau.size();
  keep_calm(last, last,
            [](const Laws& laws, int k) { return all_positive(laws.ports(k), Ports::margin); });
  Pace pace{.crossing = crossing_};
  for (Like& like : likes_) {
    const double* const decay = like.laws.decay();
    for (int k = 0; k < like.laws.count() && decay != nullptr; ++k)
      pace.decay = like.calm[k] != 0 ? std::max(pace.decay, decay[k]) : pace.decay;
  }
  return pace;
}

void Nodes::accept() {
  Vector z{};
  for (Like& like : likes_) {
    for (int k = 0; k < like.laws.count(); ++k) {
      if (like.calm[k] == 0) continue;
      like.laws.read(k, step_.tableau.size(), z);
      like.members[k]->accept_calm(z, {step_.dt, step_.until.value});
    }
  }
}

std::size_t Nodes::size() const {
  std::size_t sum = 0;
  for (const Like& like : likes_) sum += like.laws.size();
  return sum;
}

bool Nodes::decided() const {
  return std::ranges::all_of(likes_, [](const Like& like) { return like.laws.decided(); });
}

void Nodes::read(std::span<double> to, void (Laws::*part)(double*) const) const {
  for (const Like& like : likes_) {
    (like.laws.*part)(to.data());
    to = to.subspan(like.laws.size());
  }
}

void Nodes::read_unknowns(std::span<double> x) const { read(x, &Laws::read_unknowns); }
void Nodes::read_residuals(std::span<double> f) const { read(f, &Laws::read_residuals); }
void Nodes::read_steps(std::span<double> y) const { read(y, &Laws::read_steps); }

void Nodes::move_to(std::span<const double> x) {
  for (Like& like : likes_) {
    like.laws.move_to(x.data());
    x = x.subspan(like.laws.size());
  }
}

}  // namespace brink::calm
