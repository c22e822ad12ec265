#include "tasks/lib/analysis/meter_function.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <future>
#include <map>
#include <set>
#include <string_view>
#include <thread>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/cell/point_table.hpp"
#include "plugins/registry/general.hpp"
#include "tasks/lib/analysis/table_cells.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {
namespace {

/// The arguments are bound as the variables of a stream with this name.
constexpr std::string_view argument_stream = "function_arguments";

Quantity quantity_of_argument(const CellMeter& meter, const std::string& name) {
    const Model& model = *meter.model;
    if (const Input* input = model.inputs.find(name)) return input->variable.quantity;
    if (const Variable* input = general::find_input(*meter.type, name)) return input->quantity;
    if (const Result* result = model.find_result(name)) return result->variable.quantity;
    if (find_named(meter.type->keys, name))
        refuse("'{0}' is a key and no input, so give it as text with its unit, as in {0}=\"50 mm\"", name);
    std::vector<std::string> known = names_of(meter.type->inputs);
    for (const Input& input : model.inputs.bound) {
        if (!find_named(meter.type->inputs, input.variable.name)) known.push_back(input.variable.name);
    }
    refuse("meter '{}' has no input '{}'{}", meter.name, printable(name), suggestion(name, known));
}

std::string text_in_si(double value, Quantity quantity) {
    return quantity == Quantity::dimensionless ? fmt::format("{}", value)
                                               : fmt::format("{} {}", value, si_unit(quantity));
}

std::string status_of_row(const Model& model, Block& rows, std::size_t row) {
    Frame frame{.time_ns = {0}, .row_flags = {rows.flags()[row]}};
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        if (const Flags flags = rows.reading_flags(r)[row]; flags != 0)
            frame.faults.push_back({model.inputs.readings[r].name, {flags}});
    }
    return row_status(frame, 0);
}

/// A status that no input causes is put into words only once.
void append_statuses(const Model& model, Block& rows, std::map<Flags, std::int32_t>& known,
                     DataTable::Texts& statuses) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const Flags flags = rows.flags()[i];
        if (flags == 0) {
            statuses.indexes.push_back(0);
        } else if (rows.inherited()[i] == 0 && known.contains(flags)) {
            statuses.indexes.push_back(known[flags]);
        } else {
            append_text(statuses, status_of_row(model, rows, i));
            if (rows.inherited()[i] == 0) known[flags] = statuses.indexes.back();
        }
    }
}

}  // namespace

MeterFunction::MeterFunction(CellSource source, PointQuery query, std::vector<std::string> arguments)
    : source_(std::move(source)), query_(std::move(query)), argument_names_(std::move(arguments)) {
    source_.keep_only(query_.meter);
    const CellMeter meter = build_cell(source_, builtin_types(), Purpose::explain).meter(query_.meter);
    for (const std::string& name : argument_names_) quantities_.push_back(quantity_of_argument(meter, name));
    if (!query_.solve.empty()) result_names_.push_back(query_.solve);
    const auto is_new = [&](const std::string& name) { return std::ranges::count(result_names_, name) == 0; };
    if (meter.model->mass_flow && is_new("mass_flow")) result_names_.emplace_back("mass_flow");
    for (const Output& output : meter.model->outputs) {
        if (output.kind == Output::Kind::plain && is_new(output.name)) result_names_.push_back(output.name);
    }
    bind_arguments(source_);
}

/// PointTable rewrites the meter as `calc` would, with a stand-in for each argument. The stand-ins then become a
/// stream.
void MeterFunction::bind_arguments(CellSource source) {
    PointQuery query = query_;
    for (std::size_t k = 0; k < argument_names_.size(); ++k)
        query.given.emplace_back(argument_names_[k], text_in_si(1, quantities_[k]));
    if (PointTable(source, builtin_types(), query).dimension()) return;
    Node& table = source.document.entry("meter").entry(query.meter);
    for (const std::string& name : argument_names_)
        table.entry("inputs").entry(name).set("from", Node::of(fmt::format("{}.{}", argument_stream, name)));
    table.erase("trigger");
    source.keep_only(query.meter);

    const Cell cell = build_cell(source, builtin_types(), argument_names_.empty() ? Purpose::explain : Purpose::run);
    model_ = cell.meter(query.meter).model;
    const Model& model = evaluator_.emplace(model_).model();
    warnings_ = cell.warnings;
    bound_source_ = std::move(source);
    readings_.resize(argument_names_.size());
    std::set<std::string> missing;
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        if (!reading.source) continue;
        if (reading.source->stream == argument_stream) {
            readings_[std::ranges::find(argument_names_, reading.source->variable) - argument_names_.begin()] = r;
        } else {
            missing.insert(reading.name.substr(0, reading.name.find('.')));
        }
    }
    if (!missing.empty())
        refuse("give a value for each input that comes from a stream: {}",
               joined(std::vector(missing.begin(), missing.end())));
    choose_results(model);
}

void MeterFunction::choose_results(const Model& model) {
    std::erase_if(result_names_, [&](const std::string& name) { return model.find_result(name) == nullptr; });
    for (const std::string& name : result_names_) result_slots_.push_back(model.find_result(name)->slot);
}

/// A value is judged as a sample of a log is.
void MeterFunction::load(std::size_t argument, std::span<const double> values, Block& rows) const {
    const std::size_t reading = readings_[argument];
    const auto loaded = rows[model_->inputs.readings[reading].slot];
    const auto flags = rows.reading_flags(reading);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        loaded[i] = values[values.size() == 1 ? 0 : i];
        flags[i] = flag_if(is_failed_reading(loaded[i], {}), flag::invalid);
    }
}

std::string MeterFunction::solve_for_key(std::span<const double> arguments, std::span<double> results) const {
    std::ranges::fill(results, no_value);
    PointQuery query = query_;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
        if (is_failed_reading(arguments[k], {})) return "bad invalid:" + argument_names_[k];
        query.given.emplace_back(argument_names_[k], text_in_si(arguments[k], quantities_[k]));
    }
    const OperatingPoint point = calculate(source_, builtin_types(), query);
    for (std::size_t k = 0; k < results.size(); ++k) results[k] = point[result_names_[k]];
    return fmt::format("{}{}{}", name_of(quality_of(point.flags)), point.reasons.empty() ? "" : " ",
                       joined(point.reasons, " "));
}

std::string MeterFunction::evaluate_one(std::span<const double> arguments, std::span<double> results) {
    if (!evaluator_) return solve_for_key(arguments, results);
    const std::lock_guard lock(*model_mutex_);
    Block& rows = evaluator_->rows();
    rows.resize(1);
    for (std::size_t k = 0; k < arguments.size(); ++k) load(k, arguments.subspan(k, 1), rows);
    evaluator_->evaluate();
    for (std::size_t k = 0; k < results.size(); ++k) results[k] = evaluator_->result(result_slots_[k], 0);
    return rows.flags()[0] == 0 ? std::string(name_of(Quality::good)) : status_of_row(*model_, rows, 0);
}

DataTable::Texts MeterFunction::evaluate(std::span<const std::span<const double>> arguments,
                                         std::span<double* const> results, std::size_t rows) const {
    constexpr std::size_t least_rows_for_a_thread = 1 << 16;
    const std::size_t cores = evaluator_ && !arguments.empty() ? std::max(std::thread::hardware_concurrency(), 1U) : 1;
    const std::size_t parts = std::clamp<std::size_t>(rows / least_rows_for_a_thread, 1, cores);
    const auto evaluate_part = [&](std::size_t part) {
        std::unique_lock lock(*model_mutex_, std::defer_lock);
        if (part == 0) lock.lock();
        const auto model =
            part == 0 ? model_ : build_cell(bound_source_.value(), builtin_types()).meter(query_.meter).model;
        return evaluate_rows(model, arguments, results, rows * part / parts, rows * (part + 1) / parts);
    };
    std::vector<std::future<DataTable::Texts>> later_parts;
    later_parts.reserve(parts - 1);
    for (std::size_t part = 1; part < parts; ++part)
        later_parts.push_back(std::async(std::launch::async, evaluate_part, part));
    DataTable::Texts statuses = evaluate_part(0);
    for (auto& part : later_parts) {
        const DataTable::Texts more = part.get();
        std::vector<std::int32_t> places;
        places.reserve(more.choices.size());
        for (const std::string& choice : more.choices) {
            places.push_back(
                static_cast<std::int32_t>(std::ranges::find(statuses.choices, choice) - statuses.choices.begin()));
            if (places.back() == std::ssize(statuses.choices)) statuses.choices.push_back(choice);
        }
        for (const std::int32_t index : more.indexes) statuses.indexes.push_back(places[index]);
    }
    return statuses;
}

DataTable::Texts MeterFunction::evaluate_rows(const std::shared_ptr<const Model>& model,
                                              std::span<const std::span<const double>> arguments,
                                              std::span<double* const> results, std::size_t begin,
                                              std::size_t end) const {
    DataTable::Texts statuses{.choices = {std::string(name_of(Quality::good))}};
    statuses.indexes.reserve(end - begin);
    const auto from_row = [&](std::size_t k, std::size_t row) {
        return arguments[k].subspan(arguments[k].size() == 1 ? 0 : row);
    };
    if (!evaluator_) {
        std::vector<double> given(arguments.size());
        std::vector<double> found(results.size());
        for (std::size_t row = begin; row < end; ++row) {
            for (std::size_t k = 0; k < given.size(); ++k) given[k] = from_row(k, row)[0];
            append_text(statuses, solve_for_key(given, found));
            for (std::size_t k = 0; k < found.size(); ++k) results[k][row] = found[k];
        }
        return statuses;
    }
    Evaluator evaluator(model);
    Block& block = evaluator.rows();
    std::map<Flags, std::int32_t> known;
    for (std::size_t first = begin; first < end; first += block.size()) {
        block.resize(std::min(end - first, Block::capacity));
        for (std::size_t k = 0; k < arguments.size(); ++k) load(k, from_row(k, first), block);
        evaluator.evaluate();
        for (std::size_t k = 0; k < results.size(); ++k) {
            const auto values = block[result_slots_[k]];
            for (std::size_t i = 0; i < values.size(); ++i) results[k][first + i] = shown(values[i], block.flags()[i]);
        }
        append_statuses(*model_, block, known, statuses);
    }
    return statuses;
}

}  // namespace cellflow
