#pragma once

#include <string>

/// Cells of CSV, as in RFC 4180.
namespace brink::csv {

/// Text that a spreadsheet would take for a formula gets an apostrophe before it, and stays text.
std::string text(const std::string& words);

}  // namespace brink::csv
