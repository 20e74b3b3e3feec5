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

/// Without blanks at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// The start of `text`, safe to print in a message.
std::string excerpt(std::string_view text);

}  // namespace brink
