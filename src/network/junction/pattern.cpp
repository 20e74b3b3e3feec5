#include "network/junction/pattern.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace brink::junction {
namespace {

/// Matches equations to what they determine, by augmenting paths (Kuhn 1955). An equation that is
/// matched stays so, though perhaps to something else.
class Matching {
 public:
  /// Each is the unknowns that one wave or state changes.
  std::vector<unsigned> openings;

  bool add(unsigned involves) {
    unsigned seen = 0;
    equations_.push_back(involves);
    if (place(static_cast<int>(equations_.size()), seen)) return true;
    equations_.pop_back();
    return false;
  }
  /// What each that was added involves.
  [[nodiscard]] const std::vector<unsigned>& equations() const { return equations_; }

 private:
  bool place(int equation, unsigned& seen) {
    const unsigned involves = equations_[equation - 1];
    for (std::size_t k = 0; k < openings.size(); ++k) {
      if ((openings[k] & involves) == 0 || ((seen >> k) & 1U) != 0) continue;
      seen |= 1U << k;
      if (holders_[k] != 0 && !place(holders_[k], seen)) continue;
      holders_[k] = equation;
      return true;
    }
    return false;
  }

  std::vector<unsigned> equations_;
  std::array<int, max_unknowns> holders_{};  ///< Numbered from 1.
};

unsigned bits_between(int from, int to) { return (1U << to) - (1U << from); }

class Chooser {
 public:
  Chooser(const Law& law, const Mode& mode, const Pattern& pattern, const Carriers& carriers,
          Choice& choice)
      : law_(law), mode_(mode), choice_(choice), order_(law.ports()) {
    for (int j = law.offsets.back(); j < law.unknowns; ++j) matching_.openings.push_back(1U << j);
    unmixed_.openings = matching_.openings;
    for (int port = 0; port < law.ports(); ++port) open(port, pattern[port], carriers);
    choice.wanted = static_cast<int>(matching_.openings.size());
    // A port that takes more waves in has the first claim on an equation of its own.
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater(), [&](int port) {
      return 2 * pattern[port].level - (pattern[port].sonic ? 1 : 0);
    });
  }

  void choose() {
    const int clauses = static_cast<int>(mode_.clauses.size());
    for (const bool always : {true, false}) {
      for (int k = 0; k < clauses; ++k) {
        const Clause& clause = mode_.clauses[k];
        if (clause.always != always) continue;
        if (clause.kind == Clause::single) offer(pick(k, 0), scope_of(clause), always);
        if (clause.kind == Clause::same) join(k, true);
      }
      for (const int port : order_) {
        for (int k = 0; k < clauses; ++k) {
          if (mode_.clauses[k].always != always || mode_.clauses[k].kind != Clause::each) continue;
          if (!always && mixes_an_outflow(pick(k, port), port)) continue;
          offer(pick(k, port), of_port(port) | ~0U << law_.offsets.back(), always);
        }
      }
    }
    for (int k = 0; k < clauses && !(sonic_inflow_ && supersonic_inflow_); ++k) {
      if (mode_.clauses[k].kind == Clause::same) join(k, false);
    }
    find_mixing();
  }

 private:
  /// The equations that mix are those that the sound waves and the states can do without. Others
  /// may involve a contact too, as a gas's mass flux does.
  void find_mixing() {
    for (std::size_t k = 0; k < choice_.picks.size() && contacts_ != 0; ++k) {
      if (unmixed_.add(matching_.equations()[k])) continue;
      choice_.picks[k].mixes = static_cast<std::int16_t>(std::countr_zero(contacts_));
      contacts_ &= contacts_ - 1;
    }
  }

  [[nodiscard]] unsigned of_port(int port) const {
    return bits_between(law_.offsets[port], law_.offsets[port + 1]);
  }

  /// A supersonic inflow's want of an equation must not make an outflow equal to the mixture.
  [[nodiscard]] bool mixes_an_outflow(const Pick& one, int port) const {
    const unsigned others = bits_between(0, law_.offsets.back()) & ~of_port(port);
    return supersonic_inflow_ && (outflows_ & of_port(port)) != 0 &&
           (one.unknowns(mode_) & others) != 0;
  }

  /// One of if_incoming is a rule between the reaches that it names, such as a priority. So it sets
  /// no sound wave unless one enters each of them.
  unsigned scope_of(const Clause& clause) {
    for (int port = 0; port < law_.ports() && !clause.always; ++port) {
      if (((clause.named >> port) & 1U) == 0 || (of_port(port) & open_) != 0) continue;
      choice_.any_rests = true;
      return carried_;
    }
    return ~0U;
  }

  void open(int port, Flow flow, const Carriers& carriers) {
    const int first = law_.offsets[port];
    for (int j = first; j < law_.offsets[port + 1]; ++j) {
      if (carriers[j] >= 0) carried_ |= 1U << (first + carriers[j]);
    }
    const int waves = law_.offsets[port + 1] - first;
    if (flow.level == waves && waves > 1) (flow.sonic ? sonic_inflow_ : supersonic_inflow_) = true;
    if (flow.level + 1 < waves) outflows_ |= of_port(port);
    if (flow.dry) dry_ |= of_port(port);
    for (int j = first; j < first + flow.level - (flow.sonic ? 1 : 0); ++j) {
      matching_.openings.push_back(carriers[j] >= 0 ? 1U << (first + carriers[j])
                                                    : of_port(port) & ~carried_);
      open_ |= matching_.openings.back();
      if (carriers[j] == -1) {
        unmixed_.openings.push_back(matching_.openings.back());
      } else {
        contacts_ |= 1U << j;
      }
    }
  }

  [[nodiscard]] Pick pick(int clause, int port, int minus = -1) const {
    const int first = mode_.clauses[clause].first;
    return {static_cast<std::int16_t>(clause), static_cast<std::int16_t>(first + port),
            static_cast<std::int16_t>(minus < 0 ? -1 : first + minus)};
  }

  /// It may determine only those `within`.
  void offer(const Pick& one, unsigned within, bool must_hold) {
    const unsigned involves = one.unknowns(mode_) & within;
    if (matching_.add(involves)) {
      choice_.picks.push_back(one);
    } else if ((involves & ~carried_) != 0) {
      choice_.any_rests = true;
      if (must_hold) choice_.surplus.push_back(one);
    }
  }

  /// A port hears a same() if a wave that enters it can change that value. Those that hear it are
  /// joined first. The rest are joined only if the waves need more equations, as in supersonic flow
  /// through the node. That never makes one inflow supersonic beside a sonic one with as good a
  /// claim.
  void join(int clause, bool hearing) {
    const auto involves = [&](int port) { return pick(clause, port).unknowns(mode_); };
    const auto hears = [&](int port) { return (involves(port) & open_ & of_port(port)) != 0; };
    const auto first = std::ranges::find_if(order_, hears);
    if (first == order_.end()) {
      choice_.any_rests = choice_.any_rests || (involves(0) & ~carried_) != 0;
      return;
    }
    for (const int port : order_) {
      if (port == *first || hears(port) != hearing || (of_port(port) & dry_) != 0) continue;
      offer(pick(clause, port, *first), ~0U, hearing && mode_.clauses[clause].always);
    }
  }

  const Law& law_;
  const Mode& mode_;
  Choice& choice_;
  std::vector<int> order_;
  Matching matching_;
  Matching unmixed_;       ///< Without the contacts that enter...
  unsigned contacts_ = 0;  ///< ...which have one bit each.
  unsigned carried_ = 0;
  unsigned open_ = 0;
  unsigned dry_ = 0;
  unsigned outflows_ = 0;
  bool sonic_inflow_ = false;
  bool supersonic_inflow_ = false;
};

}  // namespace

double Pick::row(const Mode& mode, const Outputs& outputs, int n, Vector& gradient) const {
  std::fill_n(gradient.begin(), n, 0.0);
  const double value = mode.formulas[formula].add(outputs, 1, gradient);
  return minus < 0 ? value : value + mode.formulas[minus].add(outputs, -1, gradient);
}

unsigned Pick::unknowns(const Mode& mode) const {
  return mode.formulas[formula].unknowns | (minus < 0 ? 0 : mode.formulas[minus].unknowns);
}

Choice::Choice(const Law& law, const Mode& mode, const Pattern& pattern, const Carriers& carriers) {
  Chooser(law, mode, pattern, carriers, *this).choose();
  std::stable_partition(picks.begin(), picks.end(),
                        [&](const Pick& one) { return !mode.formulas[one.formula].differential; });
  for (const Pick& one : picks) {
    if (mode.formulas[one.formula].differential) break;
    ++algebraic;
    affine = affine && mode.formulas[one.formula].affine &&
             (one.minus < 0 || mode.formulas[one.minus].affine);
  }
}

}  // namespace brink::junction
