#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/text_file.hpp"

namespace brink::formula {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind = Kind::end;
  std::string_view text{};
  std::size_t offset = 0;
  double value = 0;
};

inline bool starts_name(char c) { return is_letter(c) || c == '_'; }
inline bool continues_name(char c) { return starts_name(c) || is_digit(c); }

/// Splits a formula into tokens, and places errors in it.
class Lexer {
 public:
  explicit Lexer(const Text& source);

  [[nodiscard]] const Token& peek() const { return token_; }
  Token take();
  /// Takes the next token if it reads `text`.
  bool accept(std::string_view text);

  /// Throws InputError. The formula is shown, with a mark, after the first line of `cause`.
  [[noreturn]] void fail(std::size_t offset, const std::string& cause) const;

 private:
  [[nodiscard]] Token scan(std::size_t offset) const;
  [[nodiscard]] Token scan_number(std::size_t offset) const;
  [[nodiscard]] Token scan_symbol(std::size_t offset) const;

  const Location& where_;
  std::string_view text_;
  Token token_;
};

}  // namespace brink::formula
