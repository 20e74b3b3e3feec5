#include "base/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <optional>
#include <system_error>

namespace brink {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Converts one encoding to UTF-8.
class Decoder {
 public:
  explicit Decoder(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw InputError(
          fmt::format("this system cannot read {} text; save the file as UTF-8", encoding));
    }
  }
  ~Decoder() { iconv_close(handle_); }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  /// Empty where the bytes are not in this encoding.
  std::optional<std::string> operator()(std::string_view bytes) {
    std::string text;
    std::array<char, 4096> buffer;
    char* from = const_cast<char*>(bytes.data());  // iconv() does not write through it.
    for (std::size_t unread = bytes.size(); unread > 0;) {
      char* to = buffer.data();
      std::size_t room = buffer.size();
      const bool stopped =
          iconv(handle_, &from, &unread, &to, &room) == static_cast<std::size_t>(-1);
      if (stopped && errno != E2BIG) return std::nullopt;
      text.append(buffer.data(), to);
    }
    return text;
  }

 private:
  iconv_t handle_;
};

/// The encoding that a byte-order mark declares, or that the zero bytes of ASCII in UTF-16 betray.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > bytes.size() && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > bytes.size() && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return nullptr;
}

/// Line by line, because a file edited on two machines may mix UTF-8 with a code page.
std::string from_narrow(std::string_view bytes) {
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) {
    return std::string(bytes);
  }
  Decoder utf8("UTF-8");
  if (auto whole = utf8(bytes)) return *whole;
  Decoder windows("WINDOWS-1252");
  Decoder latin("ISO-8859-1");
  std::string text;
  while (!bytes.empty()) {
    const auto line = bytes.substr(0, std::min(bytes.find_first_of("\r\n"), bytes.size()) + 1);
    auto decoded = utf8(line);
    if (!decoded) decoded = windows(line);
    if (!decoded) decoded = latin(line);
    text += decoded.value_or("");
    bytes.remove_prefix(line.size());
  }
  return text;
}

std::string with_plain_line_ends(std::string_view text) {
  while (text.starts_with(utf8_mark)) text.remove_prefix(utf8_mark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // The end-of-file mark of DOS.
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      plain += text[i];
    } else if (!text.substr(i + 1).starts_with('\n')) {
      plain += '\n';
    }
  }
  return plain;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t limit, std::string_view kind,
                       const Location& named_at) {
  const auto refusal = [&](const std::string& cause) {
    return InputError(named_at,
                      fmt::format("cannot read the {} '{}': {}", kind, file.string(), cause));
  };
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  if (error) throw refusal(error.message());
  if (std::filesystem::is_directory(status)) throw refusal("it is a directory");
  if (!std::filesystem::is_regular_file(status))
    throw refusal("it is a pipe or a device, not a file");
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error) throw refusal(error.message());
  if (size > limit)
    throw refusal(fmt::format("it is larger than the limit of {} MiB", limit >> 20U));

  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw refusal(std::generic_category().message(errno));
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw refusal("reading stopped before its end");
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& file) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError({file},
                     "this is a workbook or an archive, not text\n  hint: export it as CSV");
  }
  std::string text;
  if (const char* encoding = wide_encoding(bytes)) {
    const auto decoded = Decoder(encoding)(bytes);
    if (!decoded)
      throw InputError({file}, fmt::format("this is damaged {} text, or not text", encoding));
    text = with_plain_line_ends(*decoded);
  } else {
    if (bytes.starts_with(utf8_mark)) bytes.remove_prefix(utf8_mark.size());
    text = with_plain_line_ends(from_narrow(bytes));
  }
  if (const auto zero = std::ranges::find(text, '\0'); zero != text.end()) {
    const int line = 1 + static_cast<int>(std::count(text.begin(), zero, '\n'));
    throw InputError({file, line}, "this is not a text file: it holds a zero byte");
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string in_quotes(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += is_control(c) ? fmt::format("\\u{:04X}", int{c}) : std::string(1, c);
  }
  return result + '"';
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" "sv, "\t"sv, "\u00a0"sv}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && is_continuation(text[length])) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, is_control, ' ');
  return length < text.size() ? shown + "..." : shown;
}

}  // namespace brink
