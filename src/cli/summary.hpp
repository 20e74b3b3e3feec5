#pragma once

#include <string>

#include "brink/run/run.hpp"

namespace brink {

/// What `brink run` prints, for people and with --json. Each ends its last line.
std::string summary_text(const std::string& name, const RunSummary& summary);
std::string summary_json(const RunSummary& summary);

/// With the digits that read back exactly; null where not finite.
std::string json_number(double value);

}  // namespace brink
