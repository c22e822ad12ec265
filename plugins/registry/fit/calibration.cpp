#include "plugins/registry/fit/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/evaluator.hpp"

namespace cellflow {
namespace {

/// The stream that the table's columns stand in for.
constexpr std::string_view table_stream = "table";

std::vector<TableColumn> rows_of(std::vector<TableColumn> table, const std::vector<std::size_t>& rows) {
    for (TableColumn& column : table) {
        const std::vector<double> all = std::exchange(column.values, {});
        for (const std::size_t row : rows) column.values.push_back(all[row]);
    }
    return table;
}

/// The column in SI, as `reading` takes it.
Series in_si(const TableColumn& column, const Reading& reading, const UnitContext& units) {
    try {
        if (column.unit.empty() && reading.quantity != Quantity::dimensionless) {
            refuse("it names no unit: head it \"{} [{}]\"", column.name, si_unit(reading.quantity));
        }
        const Unit unit = reading.unit_of(column.unit, units);
        return (Series(column.values.data(), column.values.size()) + unit.zero) * unit.scale;
    } catch (const InputError& error) {
        refuse("the table's column '{}': {}", column.name, error.what());
    }
}

}  // namespace

void Changes::apply_to(Node& table) const {
    for (const std::string& key : erase) table.erase(key);
    for (const auto& [key, value] : set) table.set(key, value);
}

const Series& Trial::operator[](std::string_view name) const {
    const auto found = columns.find(name);
    if (found == columns.end()) refuse("this needs the meter's {}, which its keys and inputs do not give", name);
    return found->second;
}

Calibration::Calibration(CellSource source, Registry registry, const std::string& meter, std::vector<TableColumn> table,
                         FitOptions options)
    : source_(std::move(source)),
      registry_(std::move(registry)),
      table_(std::move(table)),
      options_(std::move(options)) {
    source_.keep_only(meter);
    keys_ = source_.document.entry("meter").entry(meter);
    Registry with_plugins = registry_;
    source_.load_plugins(with_plugins);
    if (const Node* type = keys_.find("type")) type_ = with_plugins.find(type->text);
    if (!type_ || keys_.entry("inputs").kind != Node::Kind::table) check({});  // which says what is wrong
    sort_columns();
    bind_columns();
    left_out_.resize(reference_column().values.size());
    for (const TableColumn& column : table_) {
        const auto gap = std::ranges::find_if(column.values, [](double value) { return !std::isfinite(value); });
        if (gap != column.values.end())
            refuse("line {} of the table has no number for {}", column.lines.at(gap - column.values.begin()),
                   column.name);
    }
}

Calibration Calibration::with_form(std::string form) const {
    Calibration other = *this;
    other.options_.form = std::move(form);
    return other;
}

bool Calibration::is_input(const std::string& name) const {
    const Node* solved = keys_.find("solve");
    const bool free =
        type_->has_free_inputs && (keys_.find("inputs")->find(name) != nullptr || find_named(type_->inputs, name));
    return free || general::find_input(*type_, name) != nullptr || (solved != nullptr && solved->text == name);
}

/// Tells the inputs from the reference, and drops the columns that are neither.
void Calibration::sort_columns() {
    const Node* own_name = keys_.find("output");
    const Node* formulas = keys_.find("formulas");
    std::vector<TableColumn> kept;
    for (TableColumn& column : table_) {
        std::string& name = column.name = trimmed(column.name);
        const auto is_output = [&] {
            return general::find_output(*type_, name) != nullptr ||
                   (formulas != nullptr && formulas->find(name) != nullptr) ||
                   (own_name != nullptr ? name == own_name->text : type_->has_free_inputs && name == "value");
        };
        if (!is_input(name) && !is_output()) {
            name = lowered(name);
            std::ranges::replace(name, ' ', '_');
        }
        if (find_named(kept, name)) refuse("the table has two columns named '{}'", printable(name));
        if (!is_input(name) && !is_output()) {
            warnings_.push_back(fmt::format("the column '{}' is no input or output, and is not used", printable(name)));
            continue;
        }
        if (!is_input(name) && reference_)
            refuse("the table has two references, {} and {}", kept[*reference_].name, name);
        if (!is_input(name)) reference_ = kept.size();
        kept.push_back(std::move(column));
    }
    table_ = std::move(kept);
    if (!reference_) refuse("the table needs a column with the reference, such as \"mass_flow [kg/h]\"");
    signal_ = reference_ == 0 && table_.size() > 1 ? 1 : 0;
    const auto in_table = [&](const Variable& input) { return find_named(table_, input.name).has_value(); };
    const auto primary = std::ranges::find_if(type_->inputs, in_table);
    if (primary != type_->inputs.end()) signal_ = *find_named(table_, primary->name);
}

/// So that the table that is printed is complete, even if the cell file had only the type and its geometry.
void Calibration::bind_columns() {
    const Node* solved = keys_.find("solve");
    const std::string unknown = solved != nullptr ? solved->text : "";
    Node& inputs = keys_.entry("inputs");
    for (const TableColumn& column : table_) {
        if (!is_input(column.name) || inputs.find(column.name) != nullptr || column.name == unknown) continue;
        warnings_.push_back(fmt::format(
            "the meter has no input '{0}', so it is printed with daq.{0}: see that this is right", column.name));
        Node binding;
        binding.set("from", Node::of("daq." + column.name));
        const bool free = general::find_input(*type_, column.name) == nullptr;
        if (free) binding.set("as", Node::of(column.unit.empty() ? "1" : column.unit));
        inputs.set(column.name, free ? binding : binding.children[0]);
    }
}

Cell Calibration::build(const Node& table, Purpose purpose) const {
    CellSource source = source_;
    source.document.entry("meter").set(keys_.name, table);
    source.keep_only(keys_.name);
    return build_cell(source, registry_, purpose);
}

void Calibration::check(const Changes& changes) const {
    Node table = keys_;
    changes.apply_to(table);
    build(table, Purpose::run);
}

/// The meter running forwards, with the table's columns as its inputs and no sensor in between.
std::shared_ptr<const Model> Calibration::model_on_table(const Changes& changes) const {
    Node keys = keys_;
    changes.apply_to(keys);
    for (const char* key : {"solve", "cutoff", "trigger", "outputs", "max_uncertainty"}) keys.erase(key);
    Node& inputs = keys.entry("inputs");
    inputs.erase(reference_column().name);
    for (const TableColumn& column : table_) {
        if (column.name == reference_column().name) continue;
        Node binding;
        if (const Node* as = inputs.entry(column.name).find("as")) binding.set("as", *as);
        binding.set("from", Node::of(fmt::format("{}.{}", table_stream, column.name)));
        inputs.set(column.name, binding);
    }
    return build(keys, Purpose::explain).meter(keys_.name).model;
}

Trial Calibration::evaluate(const Changes& changes, const std::vector<TableColumn>& table) const {
    Trial trial{.model = model_on_table(changes), .reference_name = reference_column().name};
    const Model& model = *trial.model;
    std::vector<Series> readings;
    for (const Reading& reading : model.inputs.readings) {
        const bool tabled = reading.source && reading.source->stream == table_stream && find_named(table, reading.name);
        if (reading.source && !tabled)
            refuse("the table needs a column for the input '{}'", reading.name.substr(0, reading.name.find('.')));
        readings.push_back(tabled ? in_si(table[*find_named(table, reading.name)], reading, model.units) : Series());
    }
    const std::size_t count = table[0].values.size();
    Evaluator evaluator(trial.model);
    Block& rows = evaluator.rows();
    rows.resize(1);
    const auto keep = [&](const std::string& name, std::size_t point, double value) {
        trial.columns.try_emplace(name, count).first->second[point] = value;
    };
    for (std::size_t point = 0; point < count; ++point) {
        for (std::size_t r = 0; r < readings.size(); ++r) {
            if (readings[r].size() > 0) rows[model.inputs.readings[r].slot][0] = readings[r][point];
            rows.reading_flags(r)[0] = 0;
        }
        evaluator.evaluate();
        trial.flags.push_back(rows.flags()[0]);
        for (const Input& input : model.inputs.bound) keep(input.variable.name, point, rows[input.slot][0]);
        for (const Result& result : model.results) keep(result.variable.name, point, evaluator.result(result.slot, 0));
    }
    const Result* reference = model.find_result(trial.reference_name);
    if (reference == nullptr) refuse("the meter cannot give {}, which is the table's reference", trial.reference_name);
    trial.reference = in_si(table[*reference_], {.quantity = reference->variable.quantity}, model.units);
    return trial;
}

std::vector<std::size_t> Calibration::points_in_use() const {
    std::vector<std::size_t> points;
    for (std::size_t point = 0; point < left_out_.size(); ++point) {
        if (left_out_[point].empty()) points.push_back(point);
    }
    return points;
}

Trial Calibration::run(const Changes& changes, bool all_points) const {
    require_points(1);
    if (all_points) return evaluate(changes, table_);
    const std::vector<std::size_t> points = points_in_use();
    Trial trial = evaluate(changes, rows_of(table_, points));
    const auto bad = std::ranges::find_if(trial.flags, is_bad);
    if (bad != trial.flags.end()) {
        refuse("point {} is no state that this meter can be in ({})", points[bad - trial.flags.begin()] + 1,
               joined(reason_names(*bad)));
    }
    return trial;
}

Trial Calibration::sweep(const Changes& changes, std::size_t steps) const {
    std::vector<std::size_t> points = points_in_use();
    const std::vector<double>& signal = signal_column().values;
    std::ranges::sort(points, {}, [&](std::size_t point) { return signal[point]; });
    std::vector<TableColumn> table = rows_of(table_, std::vector(steps + 1, points[points.size() / 2]));
    for (std::size_t i = 0; i <= steps; ++i) {
        table[signal_].values[i] = std::lerp(signal[points.front()], signal[points.back()],
                                             static_cast<double>(i) / static_cast<double>(steps));
    }
    return evaluate(changes, table);
}

void Calibration::leave_out(const std::valarray<bool>& which, const std::string& why) {
    const std::vector<std::size_t> points = points_in_use();
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (which[i]) left_out_[points[i]] = why;
    }
}

void Calibration::require_points(std::size_t least) const {
    const std::vector<std::size_t> points = points_in_use();
    std::set<double> signals;
    for (const std::size_t point : points) signals.insert(signal_column().values[point]);
    if (points.size() < least) {
        refuse("too few points: this needs {}, and the table has {} that can be used", least, points.size());
    }
    if (signals.size() < least) {
        refuse("the points are repeated: this needs {} different values of {}, and the table has {}", least,
               signal_column().name, signals.size());
    }
}

}  // namespace cellflow
