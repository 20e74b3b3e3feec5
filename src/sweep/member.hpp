#pragma once

#include "brink/run/watcher.hpp"
#include "case/case_source.hpp"

namespace brink {

/// Where a sweep keeps the output of this case, from its own folder. The path holds a digest of all
/// the case's settings, so the results of two cases are never taken for each other.
std::filesystem::path member_output(const std::string& name,
                                    const std::map<std::string, std::string>& settings);

/// How an attempt at a member has ended.
struct MemberReport {
  enum class End : std::int64_t { finished, failed, stopped };

  End end = End::finished;
  std::string failure{};
  std::vector<std::string> notices{};
};

/// Collective. Solves a member into `output`, from its checkpoint if it has one, and keeps the
/// cause of any failure beside that. It stops when `goes_on` is false, and on a signal that is
/// handled.
MemberReport run_member(const CaseSource& source, const std::filesystem::path& output,
                        const Communicator& ranks, std::optional<double> wall_seconds,
                        const std::function<bool()>& goes_on);

/// These are local to the rank.
bool member_is_finished(const std::filesystem::path& output);
void note_failure(const std::filesystem::path& output, const std::string& cause);
/// Empty if its last attempt has not failed.
std::string noted_failure(const std::filesystem::path& output);

}  // namespace brink
