#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

/// Collective operations over all ranks (MPI_COMM_WORLD).
namespace brink::ranks {

int rank();
int count();
/// The ranks that share this rank's node.
int count_on_node();
inline bool first() { return rank() == 0; }
inline bool last() { return rank() == count() - 1; }

void max(std::span<double> values);
void sum(std::span<double> values);
void sum(std::span<std::int64_t> values);
void broadcast(std::span<double> values, int from);
void broadcast(std::string& text, int from);

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the lowest
/// such rank's error: an InputError as such, anything else as a RunError.
void together(const std::function<void()>& work);

/// Ends the whole job from one rank, for errors that the other ranks cannot learn of.
[[noreturn]] void abort(int status);

/// A run of consecutive cells.
struct Range {
  std::int64_t first = 0;
  std::int64_t count = 0;
  [[nodiscard]] std::int64_t end() const { return first + count; }
};

/// This rank's share of `cells`.
Range share(std::int64_t cells);

}  // namespace brink::ranks
