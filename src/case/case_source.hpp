#pragma once

#include "brink/case/case_file.hpp"

namespace brink {

/// All that a case is read from, but for the files that it names.
struct CaseSource {
  std::string text{};
  std::filesystem::path file{};  ///< Names it in errors, and tables are relative to it.
  std::vector<std::string> overrides{};
  /// What { array = "NAME" } stands for. Stored runs are told apart by their text, so each name
  /// must be a digest of its numbers.
  std::map<std::string, NumberList> arrays{};
  /// Whether a program wrote the text, whose lines then mean nothing. Errors give keys instead.
  bool generated = false;
};

/// Local to the rank. These throw InputError.
CaseSource source_in(const std::filesystem::path& file, std::vector<std::string> overrides = {});
Case case_from(const CaseSource& source, std::shared_ptr<const System> own = {});

}  // namespace brink
