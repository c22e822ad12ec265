#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>

#include "tasks/lib/analysis/tables.hpp"

/// The C++ half of the Python module. The files in cellflow/ give it its public form.
namespace cellflow::python {

namespace py = pybind11;

void bind_tables(py::module_& module);
void bind_meter(py::module_& module);
void bind_bus(py::module_& module);

/// Issues a CellflowWarning. This and the next function may be called with or without the GIL.
void warn_in_python(const std::string& message);

/// Runs Python's signal handlers, so that Ctrl-C throws KeyboardInterrupt.
void check_signals();

}  // namespace cellflow::python
