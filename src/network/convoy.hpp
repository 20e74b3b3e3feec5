#pragma once

#include "cells/joint_kernel.hpp"
#include "network/reach.hpp"

namespace brink {

/// Short reaches that one kernel sweeps together. Its calls stand in for those of each Reach, and
/// give the same bits.
class Convoy {
 public:
  /// Takes from `reaches` all that can be joined. They must be whole, with their ends attached.
  static std::vector<Convoy> form(std::vector<Reach*>& reaches);

  void survey();
  void open_pass(bool posts);
  void finish_pass();
  void take_stage(int s);

 private:
  Convoy(std::unique_ptr<JointKernel> kernel, std::span<Reach* const> reaches);
  void sweep();

  std::unique_ptr<JointKernel> kernel_;
  std::vector<Reach*> reaches_;
  std::vector<const Tile*> tiles_;  ///< The stage that each is taking.
  Step& step_ = reaches_.front()->step_;
};

}  // namespace brink
