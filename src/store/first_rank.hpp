#pragma once

#include "brink/base/error.hpp"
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

/// Throws InputError unless every rank has the first's `text`, which is about `what`.
inline void require_alike(const Communicator& ranks, const std::string& text,
                          const std::string& what) {
  const std::string first = text_from_first(ranks, [&] { return text; });
  ranks.together([&] {
    if (text != first) throw InputError("the ranks have been given different " + what);
  });
}

}  // namespace brink
