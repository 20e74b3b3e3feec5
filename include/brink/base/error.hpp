#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace brink {

/// A place in an input. Lines and columns count from 1; 0 means unknown.
struct Location {
  std::string file{};
  int line = 0;
  int column = 0;

  /// "file:line:column", without the parts that are unknown.
  [[nodiscard]] std::string str() const;
};

/// Text that a user wrote, with the place of its first character.
struct Text {
  std::string text{};
  Location where{};
};

/// The input cannot be run, and nothing has been written. The command exits 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const Location& where, const std::string& cause);
};

/// The run cannot go on. The command exits 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A line to append to an error about `word`: the nearest of `known`, or all of them.
std::string suggestion(const std::string& word, const std::vector<std::string>& known);

}  // namespace brink
