#pragma once

#include <functional>
#include <utility>

namespace brink {

/// Runs an action, if one has been set, when it goes out of scope. As a member it also does so when
/// its owner's constructor throws, which the owner's destructor would not.
class Cleanup {
 public:
  Cleanup() = default;
  Cleanup(const Cleanup&) = delete;
  Cleanup& operator=(const Cleanup&) = delete;
  ~Cleanup() {
    if (action_) action_();
  }

  /// The action must not throw.
  void set(std::function<void()> action) { action_ = std::move(action); }

 private:
  std::function<void()> action_;
};

}  // namespace brink
