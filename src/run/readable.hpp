#pragma once

#include <string>

namespace brink {

/// "3.2 GB", in powers of 1000.
std::string readable_bytes(double bytes);

/// "0.42 s", "3 min 5 s", "2 h 10 min".
std::string readable_duration(double seconds);

}  // namespace brink
