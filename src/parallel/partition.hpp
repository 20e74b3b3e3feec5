#pragma once

#include <cstdint>
#include <vector>

#include "brink/parallel/communicator.hpp"

namespace brink {

/// Collective. Gives each item of a graph a rank, so that the ranks have equal `work` and few
/// `links` join two of them. Each link is a pair of items.
std::vector<int> partition(const Communicator& ranks, const std::vector<std::int64_t>& work,
                           const std::vector<std::pair<int, int>>& links);

/// Collective. Each rank has the values of some runs of a row, one after another in `values`.
/// Returns those of its share() of the row's `cells`.
std::vector<double> regroup(const Communicator& ranks, std::int64_t cells,
                            std::span<const ranks::Range> runs, std::span<const double> values);

/// Collective. Every rank's numbers, in the order of the ranks.
std::vector<std::int64_t> gather_all(const Communicator& ranks,
                                     const std::vector<std::int64_t>& own);

/// Collective. Each rank has the run `held(rank)` of some rows, in `from`. It gets the runs
/// `wanted(rank)`, one after another, in `to`. Only ranks that share cells exchange messages.
void deliver(const Communicator& ranks, const std::function<ranks::Range(int)>& held,
             const std::function<std::vector<ranks::Range>(int)>& wanted,
             std::span<double* const> from, std::span<double* const> to);

}  // namespace brink
