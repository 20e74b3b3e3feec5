#pragma once

#include <cmath>
#include <initializer_list>
#include <random>

namespace brink::waves {

/// Random draws that depend only on a seed and a problem's number. The standard's distributions
/// differ between libraries, but its engines do not. Draw at most once in an expression, since
/// compilers order the operands as they please.
class Dice {
 public:
  Dice(int seed, int number) {
    std::seed_seq sequence{seed, number};
    engine_.seed(sequence);
  }

  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(engine_()) / std::mt19937::max());
  }
  /// Uniform in the logarithm.
  double magnitude(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  bool chance(double probability) { return between(0, 1) < probability; }
  int sign() { return chance(0.5) ? 1 : -1; }

  template <class Choice>
  Choice one_of(std::initializer_list<Choice> choices) {
    return choices.begin()[engine_() % choices.size()];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace brink::waves
