#pragma once

#include "brink/run/watcher.hpp"
#include "store/contents.hpp"
#include "store/output_record.hpp"

namespace brink {

/// What an output file would hold. Every rank has it whole.
struct Results {
  OutputContents contents{};
  OutputRecord record{};
  std::string failure{};  ///< Why the run failed, if it did.
};

/// Collective. Solves a case as run() does, but touches no file and no signal. Throws InputError.
Results run_in_memory(const Case& problem, const Communicator& ranks, Watcher* watcher);

/// Collective. An output with one snapshot and one sample, both of now, and the events so far.
Results present_results(const Simulation& simulation);

}  // namespace brink
