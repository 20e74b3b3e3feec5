#pragma once

#include "cells/joint_kernel.hpp"
#include "network/reach.hpp"

namespace brink {

/// Short reaches that one kernel sweeps together. It holds their cells, and its calls stand in for
/// those of each Reach, with the same bits. A step reads little of the reaches themselves, which
/// would not fit the cache.
class Convoy {
 public:
  /// Takes from `reaches` all that can be joined. They must be whole, with their ends attached.
  static std::vector<Convoy> form(std::vector<Reach*>& reaches);

  void begin();
  void survey();
  void open_pass(bool posts);
  void finish_pass();
  void take_stage(int s);
  /// Of all its reaches. The first that is unsound has the fault.
  [[nodiscard]] const Pace& pace() const { return pace_; }
  void accept();

 private:
  /// One end of a reach.
  struct Edge {
    Terminus* terminus;
    int cell;  ///< The nearest.
    double x;
    double left;  ///< Of the reach.
    double length;
  };

  Convoy(std::unique_ptr<JointKernel> kernel, std::span<Reach* const> reaches);
  void observe(int s, int buffer, bool early = false) const;
  [[nodiscard]] EndRows ends(int s) const;
  void read_ends(int s);
  [[nodiscard]] Tile tile(int s) const;
  void sweep(const Tile& stage, int s);
  void blame(const Tile& stage, Pace pace);

  std::unique_ptr<JointKernel> kernel_;
  std::vector<Reach*> reaches_;
  Step& step_ = reaches_.front()->step_;
  const Sweep& sweep_ = *reaches_.front()->sweep_;  ///< For its threads' workspaces.
  const Reconstruction reconstruction_ = reaches_.front()->scheme_.reconstruction;
  const int size_ = reaches_.front()->system().size();
  const int rows_ = reaches_.front()->system().rows();
  int count_;  ///< Of the entries of a row.
  RowStore cells_;
  std::vector<Rows> buffers_;
  std::vector<Edge> edges_;
  RowStore ends_;  ///< The areas, and then the fluxes and the states of each stage.
  Rotation turns_;
  Pace pace_;
  bool has_results_ = false;  ///< Whether any reach holds one of its own.
};

}  // namespace brink
