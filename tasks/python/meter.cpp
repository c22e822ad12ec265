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
#include "tasks/python/bindings.hpp"

/// A meter as a Python callable. The whole call is in C++, because a call with single numbers must be quick.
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

    py::dict call_with_arrays(const Form& form, const py::kwargs& given) const {
        const py::module_ numpy = py::module_::import("numpy");
        const py::module_ helpers = py::module_::import("cellflow.arrays");
        helpers.attr("require_same_index")(given);
        std::vector<Doubles> arrays;
        py::list shapes;
        for (const auto& [name, value] : given) {
            if (PyUnicode_Check(value.ptr())) continue;
            const py::object unmasked = helpers.attr("numbers_of")(value, name);
            shapes.append(arrays.emplace_back(unmasked).attr("shape"));
        }
        const py::tuple shape = numpy.attr("broadcast_shapes")(*shapes);
        std::vector<std::span<const double>> arguments;
        for (Doubles& array : arrays) {
            if (array.size() != 1) array = Doubles(numpy.attr("broadcast_to")(array, shape));
            arguments.emplace_back(array.data(), array.size());
        }

        py::dict results;
        std::vector<double*> places;
        places.reserve(form.keys.size());
        for (const py::str& key : form.keys) {
            Doubles array(numpy.attr("empty")(shape));
            places.push_back(array.mutable_data());
            results[key] = array;
        }
        py::array statuses = numpy.attr("empty")(shape, "object");
        const DataTable::Texts texts = [&, rows = statuses.size()] {
            const py::gil_scoped_release released;
            return form.function.evaluate(arguments, places, rows);
        }();
        const std::vector<py::str> choices(texts.choices.begin(), texts.choices.end());
        auto* cell = static_cast<PyObject**>(statuses.mutable_data());
        for (const std::int32_t index : texts.indexes)
            py::handle(std::exchange(*cell++, choices[index].inc_ref().ptr())).dec_ref();
        results[status_key_] = statuses;
        return results;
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
