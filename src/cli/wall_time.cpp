#include "cli/wall_time.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <sstream>

#include "brink/base/error.hpp"

namespace brink {

std::optional<double> wall_seconds(const std::optional<std::string>& option) {
  if (!option) return {};
  const std::string& text = *option;
  std::istringstream input(text);
  std::int64_t days = 0;
  std::int64_t hours = 0;
  std::int64_t minutes = 0;
  double seconds = 0;
  const auto next_is = [&](char expected) { return input.get() == expected; };
  const bool read = text.find_first_not_of("0123456789:.-") == std::string::npos &&
                    (text.find('-') == std::string::npos || (input >> days && next_is('-'))) &&
                    input >> hours && next_is(':') && input >> minutes && next_is(':') &&
                    input >> seconds && input.eof();
  if (!read || std::min({days, hours, minutes}) < 0 || seconds < 0 || minutes >= 60 ||
      seconds >= 60) {
    throw InputError(
        fmt::format("--wall-time must be HH:MM:SS or DAYS-HH:MM:SS, and not '{}'", text));
  }
  return ((double(days) * 24 + double(hours)) * 60 + double(minutes)) * 60 + seconds;
}

}  // namespace brink
