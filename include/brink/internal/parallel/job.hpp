#pragma once

#include "brink/parallel/communicator.hpp"

/// Local. The size of the whole MPI job, for what its communicators share: a node's memory, the
/// terminal, and MPI's own settings.
namespace brink::job {

inline int count() { return Communicator().count(); }
inline int count_on_node() { return Communicator().count_on_node(); }

}  // namespace brink::job
