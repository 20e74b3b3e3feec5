#pragma once

#include <optional>
#include <string>

namespace brink {

/// The seconds of --wall-time [DAYS-]HH:MM:SS, if it was given. Shorter forms are refused, because
/// schedulers disagree on their meaning. Throws InputError.
std::optional<double> wall_seconds(const std::optional<std::string>& option);

}  // namespace brink
