#include "cells/halo.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/mpi_check.hpp"

namespace brink {

Halo::Halo(const Communicator& ranks, int variables, std::int64_t cells, int depth, bool periodic)
    : ranks_(ranks),
      variables_(variables),
      cells_(cells),
      depth_(depth),
      connected_{periodic || !ranks.first(), periodic || !ranks.last()} {
  const int length = variables * depth;
  for (int side = 0; side < 2; ++side) {
    outgoing_[side].resize(length);
    incoming_[side].resize(length);
    if (!connected_[side] || ranks.count() == 1) continue;
    // The tag is the side that a message leaves by, since two ranks in a ring meet on both.
    check_mpi(MPI_Recv_init(incoming_[side].data(), length, MPI_DOUBLE, neighbour(side), 1 - side,
                            to_mpi(ranks), &requests_.emplace_back()));
    check_mpi(MPI_Send_init(outgoing_[side].data(), length, MPI_DOUBLE, neighbour(side), side,
                            to_mpi(ranks), &requests_.emplace_back()));
  }
}

Halo::~Halo() {
  // A failure here has nobody left to report to.
  for (MPI_Request& request : requests_) static_cast<void>(MPI_Request_free(&request));
}

void Halo::copy_edge(const Rows& rows, int side, double* to) const {
  for (int m = 0; m < variables_; ++m)
    to = std::copy_n(rows[m] + (side == 0 ? 0 : cells_ - depth_), depth_, to);
}

void Halo::load(const Rows& rows, std::vector<double>& shared) const {
  const std::size_t length = incoming_[0].size();
  const std::size_t first = shared.size();
  shared.resize(first + 2 * length * ranks_.count(), -HUGE_VAL);
  for (int side = 0; side < 2; ++side)
    copy_edge(rows, side, &shared[first + length * (2 * ranks_.rank() + side)]);
}

void Halo::unload(const double* shared) {
  const std::size_t length = incoming_[0].size();
  for (int side = 0; side < 2; ++side)
    std::copy_n(shared + length * (2 * neighbour(side) + 1 - side), length,
                incoming_[side].begin());
}

void Halo::post(const Rows& rows) {
  for (int side = 0; side < 2; ++side) {
    if (!connected_[side]) continue;
    copy_edge(rows, side,
              ranks_.count() == 1 ? incoming_[1 - side].data() : outgoing_[side].data());
  }
  if (!requests_.empty())
    check_mpi(MPI_Startall(static_cast<int>(requests_.size()), requests_.data()));
}

void Halo::wait(const Rows& rows) {
  if (!requests_.empty()) {
    check_mpi(
        MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  }
  for (int side = 0; side < 2; ++side) {
    if (!connected_[side]) continue;
    const double* from = incoming_[side].data();
    for (int m = 0; m < variables_; ++m, from += depth_) {
      std::copy_n(from, depth_, rows[m] + (side == 0 ? -depth_ : cells_));
    }
  }
}

}  // namespace brink
