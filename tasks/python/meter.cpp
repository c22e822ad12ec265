#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/analysis/meter_function.hpp"
#include "tasks/python/buffers.hpp"

/// A meter as a Python callable. A call with single numbers stays in C++, because it must be quick.
namespace cellflow::python {
namespace {

class PythonMeter {
public:
    PythonMeter(CellSource source, std::string name, std::string solve)
        : source_(std::move(source)), query_{.meter = std::move(name), .solve = std::move(solve)} {
        source_.keep_only(query_.meter);
    }

    py::dict call(const py::kwargs& given) {
        const std::shared_ptr<Form> form = form_for(given);
        std::vector<double> numbers;
        numbers.reserve(given.size());
        for (const auto& [name, value] : given) {
            if (PyUnicode_Check(value.ptr())) continue;
            if (!PyFloat_Check(value.ptr()) && !PyLong_Check(value.ptr())) return call_with_arrays(*form, given);
            numbers.push_back(value.cast<double>());
        }
        std::vector<double> values(form->keys.size());
        const std::string status = form->function.evaluate_one(numbers, values);
        py::dict results;
        for (std::size_t k = 0; k < values.size(); ++k) results[form->keys[k]] = values[k];
        results[status_key_] = status;
        return results;
    }

private:
    /// The meter as it is built for one list of arguments.
    struct Form {
        MeterFunction function;
        std::vector<py::str> keys;  ///< the names of the results
    };

    std::shared_ptr<Form> form_for(const py::kwargs& given) {
        std::string signature;
        for (const auto& [name, value] : given) {
            (signature += name.cast<std::string_view>()) += '\0';
            if (PyUnicode_Check(value.ptr())) (signature += '=') += value.cast<std::string_view>();
            signature += '\0';
        }
        if (const auto known = forms_.find(signature); known != forms_.end()) return known->second;

        PointQuery query = query_;
        std::vector<std::string> arguments;
        for (const auto& [key, value] : given) {
            const auto name = key.cast<std::string>();
            if (value.is_none()) refuse("'{}' is None; leave it out, or give NaN for a bad sample", name);
            if (!PyUnicode_Check(value.ptr())) {
                arguments.push_back(name);
            } else if (name == "solve") {
                query.solve = value.cast<std::string>();
            } else {
                query.given.emplace_back(name, value.cast<std::string>());
            }
        }
        const auto form = std::make_shared<Form>(Form{{source_, query, arguments}});
        for (const std::string& name : form->function.results()) form->keys.emplace_back(name);
        for (const std::string& warning : form->function.warnings()) warn_in_python(warning);
        constexpr std::size_t most_forms = 64;
        if (forms_.size() == most_forms) forms_.clear();
        return forms_[signature] = form;
    }

    static py::dict call_with_arrays(const Form& form, const py::kwargs& given) {
        const auto evaluate = [&form](const std::vector<py::buffer>& inputs, const std::vector<py::buffer>& outputs,
                                      std::size_t rows) {
            const std::vector<ArrayView<const double>> input_views(inputs.begin(), inputs.end());
            const std::vector<ArrayView<double>> output_views(outputs.begin(), outputs.end());
            std::vector<std::span<const double>> arguments(inputs.size());
            std::vector<double*> places(outputs.size());
            for (std::size_t i = 0; i < inputs.size(); ++i) arguments[i] = input_views[i].values();
            for (std::size_t i = 0; i < outputs.size(); ++i) places[i] = output_views[i].values().data();
            const py::gil_scoped_release released;
            DataTable::Texts statuses = form.function.evaluate(arguments, places, rows);
            return std::pair(Memory(std::move(statuses.indexes)), statuses.choices);
        };
        return py::module_::import("cellflow.arrays").attr("call_meter")(py::cpp_function(evaluate), given, form.keys);
    }

    CellSource source_;
    PointQuery query_;
    std::map<std::string, std::shared_ptr<Form>> forms_;
    py::str status_key_{"status"};
};

}  // namespace

void bind_meter(py::module_& module) {
    py::class_<PythonMeter>(module, "Meter", "One meter as a function. `Cell.meter` makes it.")
        .def(py::init<CellSource, std::string, std::string>())
        .def("__call__", &PythonMeter::call,
             "Takes numbers or arrays in SI, or a text with its unit. Returns each output in SI, and `status`.");
}

}  // namespace cellflow::python
