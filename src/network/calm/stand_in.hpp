#pragma once

#include "network/calm/ports.hpp"

namespace brink::calm {

/// What a reach sees of a port that is among Ports: their rows while its node is calm, and else the
/// node itself.
class StandIn final : public Terminus {
 public:
  /// `calm` is not 0 while the node is.
  StandIn(Terminus& own, const Site& site, Lane lane, bool at_end, const char& calm);

  [[nodiscard]] int cells_read() const override { return Ports::cells_read; }
  [[nodiscard]] bool finite() const override { return calm_ != 0 ? !at_end_ : own_.finite(); }
  void observe(int s, const Geometry& geometry, double x, const Rows& cells) override;
  [[nodiscard]] EndFlux close(int s, const Rows& cells) const override;
  [[nodiscard]] EndFlux flux(int s) const override;

  /// Shows the node what it would have observed of instant s.
  void replay(int s, double time);

 private:
  Terminus& own_;
  Lane lane_;
  const char& calm_;
  bool at_end_;
  std::ptrdiff_t inward_;
  int rows_;
  int count_;  ///< Of the cells that it reads, those that the reach has.
  double area_;
  double datum_;
  Site site_;
};

}  // namespace brink::calm
