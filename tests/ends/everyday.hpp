#pragma once

#include <string>
#include <tuple>

#include "support/runs.hpp"

namespace brink {

/// A suite on the cases in tests/data/ends, for each preset and for m = 1 and -1. A case's formulas
/// point along m x, and for m = -1 it is reflected in x = 0. Tests name the ends as for m = 1.
class Everyday : public testing::TestWithParam<std::tuple<std::string, int>> {
 protected:
  static int m() { return std::get<1>(GetParam()); }
  static Case read(const std::string& name, Keys keys = {});

  static const EndSample& left(const Sample& sample) { return sample.ends[m() > 0 ? 0 : 1]; }
  static const EndSample& right(const Sample& sample) { return sample.ends[m() > 0 ? 1 : 0]; }

  /// The largest size over the cells of a function of m x and the fields.
  static double largest(const Simulation& simulation,
                        const std::function<double(double, const State&)>& value);

  /// Checks each variant in turn, so that one that stops does not hide the others.
  static void for_each(const std::vector<Keys>& variants,
                       const std::function<void(const Keys&)>& check);
};

}  // namespace brink
