#pragma once

#include "brink/parallel/communicator.hpp"

/// Work for the first rank alone. Each is collective, and throws the work's error on every rank.
namespace brink {

inline void on_first(const Communicator& ranks, const std::function<void()>& work) {
  ranks.together([&] {
    if (ranks.first()) work();
  });
}

/// Gives every rank the result.
inline std::string text_from_first(const Communicator& ranks,
                                   const std::function<std::string()>& work) {
  std::string text;
  on_first(ranks, [&] { text = work(); });
  ranks.broadcast(text, 0);
  return text;
}

inline std::int64_t number_from_first(const Communicator& ranks,
                                      const std::function<std::int64_t()>& work) {
  std::int64_t number = 0;
  on_first(ranks, [&] { number = work(); });
  ranks.sum(std::span(&number, 1));
  return number;
}

}  // namespace brink
