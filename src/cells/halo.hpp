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

 private:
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
