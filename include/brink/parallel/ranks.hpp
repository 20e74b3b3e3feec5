#pragma once

#include "brink/parallel/communicator.hpp"

/// A Communicator's operations, on all ranks (MPI_COMM_WORLD).
namespace brink::ranks {

inline int rank() { return Communicator().rank(); }
inline int count() { return Communicator().count(); }
inline int count_on_node() { return Communicator().count_on_node(); }
inline bool first() { return Communicator().first(); }
inline bool last() { return Communicator().last(); }
inline Range share(std::int64_t cells) { return Communicator().share(cells); }
inline void max(std::span<double> values) { Communicator().max(values); }
inline void sum(std::span<double> values) { Communicator().sum(values); }
inline void sum(std::span<std::int64_t> values) { Communicator().sum(values); }
inline void broadcast(std::span<double> values, int from) {
  Communicator().broadcast(values, from);
}
inline void broadcast(std::string& text, int from) { Communicator().broadcast(text, from); }
inline void together(const std::function<void()>& work) { Communicator().together(work); }

/// Ends the whole job from one rank, for errors that the other ranks cannot learn of.
[[noreturn]] void abort(int status);

}  // namespace brink::ranks
