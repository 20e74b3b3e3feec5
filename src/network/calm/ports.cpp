#include "network/calm/ports.hpp"

namespace brink::calm {

void Ports::show(int s) {
  table_.point(near_, cell_row(s, 0));
  table_.fill(time_, step_.cell_time(s));
}

void Ports::level() {
  if (!lifts_) return;
  table_.run(start_lifts_);
  table_.iterate(*lifts_);
}

void Ports::settle(int s) {
  show(s);
  table_.run(settle_);
}

/// Characteristic equations start from the cells, and a Riemann problem meets them where they lead.
void Ports::aim(int s) {
  show(at_ends_ ? s : s + 1);
  if (at_ends_) {
    const Stage& rule = step_.tableau.stages[s];
    table_.fill(euler_step_, rule.euler * step_.dt);
    table_.fill(stage_step_, rule.keep * rule.euler * step_.dt);
  }
  level();
  table_.run(aim_);
}

void Ports::judge() {
  show(step_.tableau.size());
  level();
  table_.run(judge_);
}

}  // namespace brink::calm
