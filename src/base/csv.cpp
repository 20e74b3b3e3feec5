#include "base/csv.hpp"

#include <algorithm>
#include <array>

#include "base/text_file.hpp"

namespace brink::csv {

std::string text(const std::string& words) {
  // Spreadsheets in East Asian locales take the full-width signs too.
  constexpr std::array<std::string_view, 8> signs{"=",      "+",      "-",      "@",
                                                  "\uff1d", "\uff0b", "\uff0d", "\uff20"};
  const auto is_formula = [&](std::string_view rest) {
    return std::ranges::any_of(signs, [&](auto sign) { return trimmed(rest).starts_with(sign); });
  };
  std::string cell;
  for (std::size_t k = 0; k < words.size(); ++k) {
    // Where semicolons or tabs separate cells, one may start within the text.
    const bool may_start = k == 0 || words[k - 1] == ';' || words[k - 1] == '\t';
    if (may_start && (is_control(words[k]) || is_formula(std::string_view(words).substr(k))))
      cell += '\'';
    cell.append(words[k] == '"' ? 2 : 1, words[k]);
  }
  const bool plain = cell == words && words.find_first_of(",;\t\r\n") == std::string::npos;
  return plain ? cell : '"' + cell + '"';
}

}  // namespace brink::csv
