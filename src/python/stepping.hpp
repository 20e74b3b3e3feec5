#pragma once

#include <nanobind/nanobind.h>

namespace brink::python {

/// Adds the class Simulation.
void bind_simulation(nanobind::module_& module);

}  // namespace brink::python
