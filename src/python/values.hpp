#pragma once

#include <nanobind/nanobind.h>

#include "case/case_source.hpp"
#include "run/in_memory.hpp"

/// Values between Python and the solver. brink/_core.pyi has their types. All needs the GIL.
namespace brink::python {

/// Bytes that are not UTF-8, as a file's name may have, are replaced.
nanobind::str text_of(const std::string& text);

/// A `Source` of brink/_case.py. Its members need no GIL.
class GivenCase {
 public:
  explicit GivenCase(nanobind::handle source);

  /// Collective. These throw InputError.
  [[nodiscard]] CaseSource source(const Communicator& ranks) const;
  [[nodiscard]] Case read(const Communicator& ranks) const;

 private:
  CaseSource given_;
  std::filesystem::path bundled_;
};

/// The arrays take over the numbers, without a copy.
nanobind::tuple to_python(Results results);

}  // namespace brink::python
