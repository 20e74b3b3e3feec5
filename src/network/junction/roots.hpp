#pragma once

#include <limits>
#include <set>

#include "network/junction/trial.hpp"

namespace brink::junction {

inline Flow flow_of(int level, bool sonic = false) {
  return {static_cast<std::int8_t>(level), sonic};
}

/// A root of a pattern's equations. The pattern fits if its waves there do as supposed.
struct Root {
  static constexpr double hopeless = std::numeric_limits<double>::infinity();
  Answer answer;
  double misfit = hopeless;
  Pattern suggests{};            ///< What the waves at the root do.
  std::ptrdiff_t equations = 0;  ///< But for those that mix, which follow the flow.
  bool exists = false;
  unsigned blocked = 0;  ///< One bit for each port whose last sound wave cannot enter.
};

/// The roots of one Problem's patterns, as they are asked for.
class Roots {
 public:
  explicit Roots(Problem& problem);

  [[nodiscard]] Choice choice(const Pattern& pattern) const {
    return {problem_.law, problem_.mode, pattern, carriers_};
  }
  [[nodiscard]] bool is_contact(int port, int wave) const;
  /// Tries a pattern, and then what its root suggests. `near` is one more start for Newton's
  /// method.
  Root follow(const Pattern& pattern, const Answer* near = nullptr);
  /// How far an outflow could be slowed while that brought it nearer to an equation.
  struct Slowed {
    std::optional<Answer> reached{};  ///< Empty if not even the first step did.
    bool falls_short = false;         ///< Whether it was then seen never to meet the equation.
  };
  /// `from` is sonic or supersonic at this port, and does not obey the equation.
  [[nodiscard]] Slowed slowed(const Answer& from, int port, const Pick& equation);

  [[nodiscard]] std::size_t tried() const { return tried_.size(); }
  /// Where two patterns meet, each may miss by its truncation error. This is the one so far whose
  /// waves have the wrong direction by least, if that is little.
  [[nodiscard]] std::optional<Answer> nearest() const;

 private:
  double misfit(int port, const Trial::Point& point, Flow flow, Flow& better) const;
  Root judge(const Pattern& pattern, const Choice& chosen, const Trial::Point& point);
  [[nodiscard]] std::optional<Pattern> unchoked(const Root& root);
  void suggest_fold(const Trial::Point& stalled, Root& root) const;
  Root attempt(const Pattern& pattern, const Answer* near);

  Problem& problem_;
  int ports_ = problem_.law.ports();
  Carriers carriers_{};
  std::vector<Root> tried_;
  /// Each `near` that one of those has had.
  std::set<std::pair<std::ptrdiff_t, Vector>> starts_;
  Root nearest_;
};

}  // namespace brink::junction
