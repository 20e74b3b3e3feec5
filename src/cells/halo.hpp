#pragma once

#include <mpi.h>

#include <array>
#include <vector>

#include "brink/internal/cells/tile.hpp"
#include "brink/parallel/communicator.hpp"

namespace brink {

/// Fills the cells beyond each side of this rank's from its neighbours, in one message each way.
class Halo {
 public:
  Halo(const Communicator& ranks, int variables, std::int64_t cells, int depth, bool periodic);
  ~Halo();
  Halo(const Halo&) = delete;
  Halo& operator=(const Halo&) = delete;

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }

  /// Every post() needs a wait() on the same rows. Other work may go between.
  void post(const Rows& rows);
  void wait(const Rows& rows);

  /// In place of post(), the halos may ride in a reduction by maxima that is being made anyway.
  /// This appends all ranks' to its values, and unload() is then given the first of those.
  void load(const Rows& rows, std::vector<double>& shared) const;
  void unload(const double* shared);

 private:
  void copy_edge(const Rows& rows, int side, double* to) const;
  [[nodiscard]] int neighbour(int side) const {
    return (ranks_.rank() + ranks_.count() + 2 * side - 1) % ranks_.count();
  }

  Communicator ranks_;
  int variables_;
  std::int64_t cells_;
  int depth_;
  std::array<bool, 2> connected_{};
  std::array<std::vector<double>, 2> outgoing_;
  std::array<std::vector<double>, 2> incoming_;
  std::vector<MPI_Request> requests_;
};

}  // namespace brink
