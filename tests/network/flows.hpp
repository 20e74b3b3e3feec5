#pragma once

#include <cstdlib>

#include "network/graphs.hpp"

namespace brink {

/// A flow that flows.cpp names, on a seeded random graph of short reaches.
Case flow_on_graph(const std::string& flow, unsigned seed, const Keys& keys);

/// One of each way in which like parts step together.
inline const std::vector<Keys> joint_schemes{{preset_key("default")},
                                             {preset_key("fast")},
                                             {"scheme.rk_order=3", "scheme.extrapolation=0"},
                                             {"scheme.rk_order=4"}};

/// While it lives, new runs step the named parts one by one.
struct OneByOne {
  explicit OneByOne(const char* parts) { setenv("BRINK_ONE_BY_ONE", parts, 1); }
  ~OneByOne() { unsetenv("BRINK_ONE_BY_ONE"); }
  OneByOne(const OneByOne&) = delete;
  OneByOne& operator=(const OneByOne&) = delete;
};

/// A whole run.
struct WholeRun {
  WholeRun(const Case& problem, const char* one_by_one);

  std::vector<double> values;  ///< All that a checkpoint holds.
  std::vector<std::string> events;
  std::int64_t steps;
  std::size_t unjoined;
  double alone = 0;  ///< The share of the nodes' steps that they finished by themselves.
};

}  // namespace brink
