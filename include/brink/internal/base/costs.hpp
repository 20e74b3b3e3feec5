#pragma once

namespace brink {

/// Wall seconds that this rank has spent in Simulation::step().
struct Costs {
  double cells = 0;
  double ends = 0;
  double communication = 0;
};

}  // namespace brink
