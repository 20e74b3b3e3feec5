#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "brink/case/case_file.hpp"

/// The input is a case, then optionally '@' and one override. A case is either refused, or its
/// resolved text gives the same case again.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace brink;
  std::string text(data, data + size);
  // Without slashes and escapes, a table's path cannot lead out of the working folder.
  std::replace(text.begin(), text.end(), '/', '*');
  for (const char* escape : {"\\u", "\\U"}) {
    for (auto at = text.find(escape); at != std::string::npos; at = text.find(escape, at))
      text[at + 1] = 't';
  }
  std::vector<std::string> overrides;
  if (const auto mark = text.find('@'); mark != std::string::npos) {
    overrides.push_back(text.substr(mark + 1));
    text.resize(mark);
  }
  Case problem;
  try {
    problem = parse_case(text, "case.toml", overrides);
  } catch (const InputError&) {
    return 0;
  }
  if (parse_case(problem.resolved).settings != problem.settings) std::abort();
  return 0;
}
