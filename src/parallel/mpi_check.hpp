#pragma once

#include <string>

#include "brink/base/error.hpp"
#include "brink/parallel/mpi.hpp"

namespace brink {

inline void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::string text(MPI_MAX_ERROR_STRING, '\0');
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  throw RunError("MPI failed: " + text.substr(0, length));
}

}  // namespace brink
