#include "plugins/registry/model/bindings.hpp"

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"

namespace cellflow {
namespace {

/// An entry of an input's table. The short form, `dp = "daq.dp"`, is its `from`.
std::optional<Setting> part(const Setting& entry, std::string_view key) {
    if (!entry.is_table()) return key == "from" ? std::optional(entry) : std::nullopt;
    const Node* node = entry.node()->find(key);
    return node != nullptr ? std::optional(entry.child(node, key)) : std::nullopt;
}

Accuracy read_accuracy(const Setting& setting, Quantity quantity) {
    Accuracy sum;
    for (const Setting& term : setting.is_list() ? setting.items() : std::vector{setting}) {
        const bool relative = term.is_percentage();
        const double value = term.value(relative ? Quantity::dimensionless : difference_of(quantity));
        if (value < 0) term.reject("cannot be negative");
        (relative ? sum.of_reading : sum.absolute) += value;
    }
    return sum;
}

Datum datum_of(Quantity quantity) {
    if (quantity == Quantity::pressure) return Datum::absolute;
    return quantity == Quantity::pressure_difference ? Datum::difference : Datum::unstated;
}

void check_datum(const Setting& setting, const Reading& reading, Datum given) {
    try {
        reading.check_datum(given);
    } catch (const InputError& error) {
        setting.reject(error.what());
    }
}

void read_sensor(Keys& keys, Reading& reading) {
    if (keys.has("unit")) {
        if (const auto unit = keys["unit"].unit(reading.quantity)) {
            reading.unit = keys["unit"].text();
            check_datum(keys["unit"], reading, unit->datum);
        }
    }
    if (keys.has("zero")) reading.zero = keys["zero"].value(difference_of(reading.quantity));
    if (keys.has("range")) reading.range = keys["range"].interval(reading.quantity);
    if (keys.has("accuracy")) reading.accuracy = read_accuracy(keys["accuracy"], reading.quantity);
    reading.max_age_ns = keys["max_age"].nanoseconds();
    if (reading.max_age_ns < 0) keys["max_age"].reject("cannot be negative");
    if (!keys.has("delay")) return;
    constexpr std::int64_t hour_ns = 3'600'000'000'000;
    reading.delay_ns = keys["delay"].nanoseconds();
    if (reading.delay_ns < 0)
        keys["delay"].reject(
            "cannot be negative: it is the time by which this reading lags; give the other inputs a delay instead");
    if (reading.delay_ns > hour_ns)
        keys["delay"].reject("may be at most an hour; for a clock that is set wrongly, use `time_offset` in [stream]");
    if (!reading.source) keys["delay"].warn("a constant has no delay");
}

}  // namespace

std::optional<Source> source_in(std::string_view text) {
    text = trimmed(text);
    const std::size_t dot = text.find('.');
    if (looks_like_value(text) || dot == text.npos || dot == 0 || dot + 1 == text.size()) return std::nullopt;
    return Source{std::string(text.substr(0, dot)), std::string(text.substr(dot + 1))};
}

void BindingReader::read_origin(const Setting& from, Reading& reading) {
    reading.where = from.where();
    if (from.is_text() && !looks_like_value(from.node()->text)) {
        reading.source = source_in(from.node()->text);
        if (!reading.source) from.reject(R"(expected "stream.variable", or a constant such as "20 degC")");
        reading.slot = layout_.add();
        return;
    }
    const auto constant = from.written_value(reading.quantity);
    if (constant) check_datum(from, reading, constant->unit.datum);
    reading.constant = constant ? constant->si() : no_value;
    reading.slot = layout_.constant(reading.constant);
}

std::size_t BindingReader::add_reading(const Setting& entry, Reading reading) {
    const Node no_options;
    Keys keys(entry.is_table() ? entry : entry.child(&no_options, ""), general::input_keys());
    read_origin(entry.is_table() ? keys["from"] : entry, reading);
    read_sensor(keys, reading);
    inputs_.readings.push_back(std::move(reading));
    return inputs_.readings.size() - 1;
}

void BindingReader::read(const Setting& entry, const Variable& variable, bool takes_as) {
    Input input{.variable = variable, .slot = layout_.add(), .as = {.quantity = variable.quantity}};
    Reading reading{.name = variable.name, .quantity = variable.quantity, .datum = datum_of(variable.quantity)};
    if (const auto as = part(entry, "as")) {
        if (!takes_as) as->reject("is for formulas and curves; a source that names no unit takes `unit`");
        input.as = as->unit(variable.quantity).value_or(input.as);
        if (input.as.datum == Datum::gauge && variable.quantity == Quantity::pressure_difference) {
            reading.datum = Datum::gauge;
        } else if (input.as.datum == Datum::gauge && part(entry, "ambient")) {
            as->reject("with `ambient` the pressure is absolute, so this unit cannot be gauge");
        } else {
            check_datum(*as, reading, input.as.datum);
        }
    }
    const auto ambient = part(entry, "ambient");
    if (ambient && variable.quantity != Quantity::pressure) {
        ambient->reject("only an absolute pressure takes a barometer");
    } else if (ambient) {
        for (const char* key : {"ambient", "as"}) {
            if (const auto extra = part(*ambient, key)) extra->reject("a barometer does not take this");
        }
        reading.quantity = Quantity::pressure_difference;
        reading.datum = Datum::gauge;
    }
    input.reading = add_reading(entry, reading);
    if (reading.quantity != variable.quantity) {
        input.ambient = add_reading(
            *ambient, {.name = variable.name + ".ambient", .quantity = Quantity::pressure, .datum = Datum::absolute});
    }
    inputs_.bound.push_back(std::move(input));
}

void BindingReader::read_free(const Setting& entry) {
    std::optional<Unit> unit;
    const auto from = part(entry, "from");
    if (const auto named = part(entry, "as") ? part(entry, "as") : part(entry, "unit")) {
        if (named->is_text()) unit = find_unit(named->node()->text);
    } else if (from && from->is_text() && looks_like_value(from->node()->text)) {
        if (const auto constant = from->written_value(std::nullopt)) unit = constant->unit;
    } else if (const auto source = from && from->is_text() ? source_in(from->node()->text) : std::nullopt) {
        unit = published_(*source);
    }
    Quantity quantity = unit ? unit->quantity : Quantity::dimensionless;
    if (unit && unit->datum == Datum::gauge && !part(entry, "ambient")) quantity = Quantity::pressure_difference;
    read(entry, {entry.name(), quantity}, true);
    // Whether a formula wants a pressure or a difference is unknown, unless its unit says.
    Reading& reading = inputs_.readings[inputs_.bound.back().reading];
    if (reading.datum == Datum::absolute && unit && unit->datum == Datum::unstated) reading.datum = Datum::unstated;
}

}  // namespace cellflow
