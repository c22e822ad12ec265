#include <algorithm>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "conversions/version.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/python/buffers.hpp"

namespace cellflow::python {
namespace {

Memory convert_values(const py::buffer& array, const std::string& from, const std::string& to) {
    const Unit target = convert("1 " + from, to).unit;
    const Unit source = parse_unit(from, target.quantity);
    if (target.assumed_water_column) warn_in_python(std::string(water_column_warning));
    const ArrayView<const double> given(array);
    std::vector<double> results(given.values().size());
    std::ranges::transform(given.values(), results.begin(),
                           [&](double value) { return target.from_si(source.to_si(value)); });
    return Memory(std::move(results));
}

double convert_text(const std::string& text, const std::string& to) {
    const Value value = convert(text, to);
    if (value.unit.assumed_water_column) warn_in_python(std::string(water_column_warning));
    return value.number;
}

/// Checks the cell as `cellflow check` does, and returns the names of its meters.
std::vector<std::string> check_cell(const CellSource& source) {
    const Cell cell = build_cell(source, builtin_types());
    for (const std::string& warning : cell.warnings) warn_in_python(warning);
    return names_of(cell.meters);
}

}  // namespace

void warn_in_python(const std::string& message) {
    const py::gil_scoped_acquire gil;
    py::module_::import("cellflow.warning").attr("warn")(py::bytes(message));
}

void check_signals() {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

PYBIND11_MODULE(_core, module) {
    module.attr("version") = std::string(version());
    py::register_exception<InputError>(module, "InputError", PyExc_ValueError).doc() =
        "A cell file, a log or an argument is wrong. The message is the one that the command gives.";
    py::class_<Memory>(module, "Memory", py::buffer_protocol()).def_buffer(&Memory::buffer);
    py::class_<CellSource>(module, "CellSource")
        .def(py::init([](const std::string& file) { return CellSource::read(file); }))
        .def("check", check_cell);
    module.def("convert_values", convert_values).def("convert_text", convert_text);
    bind_tables(module);
    bind_meter(module);
    bind_bus(module);
}

}  // namespace cellflow::python
