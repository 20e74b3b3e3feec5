#pragma once

namespace brink {

enum ExitStatus : int {
  exit_finished = 0,
  exit_failed = 1,
  exit_bad_input = 2,
  exit_stopped = 75,  ///< EX_TEMPFAIL of sysexits.h: try again later.
};

}  // namespace brink
