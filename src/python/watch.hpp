#pragma once

#include <nanobind/nanobind.h>

#include "brink/run/watcher.hpp"

namespace brink::python {

/// Passes a run on to a `Watch` of brink/_watch.py, with the GIL taken for each call. Python
/// handles its signals then. Any exception becomes the watch's `error`, and stops the run.
class Watch final : public Watcher {
 public:
  explicit Watch(nanobind::handle watch) : watch_(watch) {}

  void say(const std::string& line) override;
  bool look(const Simulation& simulation) override;
  /// `done` is the share of the work, and `note` goes beside it.
  bool show(double done, const std::string& note);

 private:
  template <class Call>
  void guarded(const Call& call);

  nanobind::handle watch_;
  bool raised_ = false;
};

}  // namespace brink::python
