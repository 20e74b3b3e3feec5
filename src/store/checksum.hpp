#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include "brink/parallel/communicator.hpp"

namespace brink {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

inline constexpr std::int64_t word_bytes = 8;

/// The checksum of `bytes` at `offset` in a file, where `offset` is a whole number of words and a
/// last short word is filled with zeros. The checksums of parts add up (modulo 2^64) to that of
/// the whole, however the ranks divide it. Each word goes with its position through SplitMix64's
/// mixing function, which is one-to-one, so a change to one word always changes the sum.
inline std::uint64_t checksum(std::int64_t offset, std::span<const std::byte> bytes) {
  std::uint64_t sum = 0;
  std::uint64_t position = offset / word_bytes;
  for (std::size_t done = 0; done < bytes.size(); done += word_bytes) {
    std::uint64_t word = 0;
    if (bytes.size() - done >= word_bytes) {
      std::memcpy(&word, &bytes[done], word_bytes);
    } else {
      std::memcpy(&word, &bytes[done], bytes.size() - done);
    }
    word += ++position * 0x9e3779b97f4a7c15U;
    word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
    sum += word ^ (word >> 31U);
  }
  return sum;
}

/// Collective. Adds the parts of a checksum, in halves so that MPI's signed sums cannot overflow.
inline std::uint64_t sum_over_ranks(const Communicator& ranks, std::uint64_t mine) {
  std::array<std::int64_t, 2> halves{static_cast<std::int64_t>(mine >> 32U),
                                     static_cast<std::int64_t>(mine & 0xffffffffU)};
  ranks.sum(std::span<std::int64_t>(halves));
  return (static_cast<std::uint64_t>(halves[0]) << 32U) + static_cast<std::uint64_t>(halves[1]);
}

}  // namespace brink
