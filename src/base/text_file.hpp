#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "brink/base/error.hpp"

namespace brink {

/// The bytes of a regular file. `kind` names it in errors, which are placed at `named_at`.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit, std::string_view kind,
                       const Location& named_at = {});

/// UTF-8 with '\n' between lines, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
std::string decode_text(std::string_view bytes, const std::string& file);

/// These know ASCII alone, whatever the locale.
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; }
std::string lower_case(std::string_view text);

/// Whether a byte of UTF-8 is other than the first of its character.
inline bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

/// In double quotes, with the escapes that TOML and JSON both read.
std::string in_quotes(const std::string& text);

/// Without blanks at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// The start of `text`, safe to print in a message.
std::string excerpt(std::string_view text);

}  // namespace brink
