#include "plugins/registry/model/bindings.hpp"

#include <algorithm>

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

Basis basis_of(std::string_view input) {
    if (input == "water_fraction") return Basis::mole;
    if (input == "humidity_ratio") return Basis::mass;
    return input == "relative_humidity" ? Basis::saturation : Basis::unstated;
}

/// Returns whether the unit fits. A cell file with one that does not fit still loads, as it did in release 0.1.
bool check_basis(const Setting& setting, const Reading& reading, const Unit& unit) {
    const std::string fault = basis_fault(unit.basis, reading.basis);
    if (!fault.empty()) setting.warn(fault + "; rows will be bad");
    return fault.empty();
}

/// The `range` of a scaled input may be in the unit of its signal, or in that of its value.
Interval read_range(const Setting& setting, const Reading& reading) {
    const Node* first =
        setting.is_list() && !setting.node()->children.empty() ? setting.node()->children.data() : nullptr;
    if (reading.scale && first != nullptr && reading.scale->signal != reading.quantity) {
        Diagnostics ignored;
        if (!Setting(first, "", ignored).written_value(reading.quantity)) {
            const Interval signals = setting.interval(reading.scale->signal);
            const auto [low, high] =
                std::minmax({reading.scale->value_of(signals.low), reading.scale->value_of(signals.high)});
            return {low, high};
        }
    }
    return setting.interval(reading.quantity);
}

/// 40 CFR 1065.672(d): one straight line through the means of the zero and span readings before and after a test.
Reading::Drift read_drift(const Setting& table, Quantity quantity) {
    std::vector<Key> declared;
    for (const char* name : {"refzero", "refspan", "prezero", "prespan", "postzero", "postspan"})
        declared.push_back({name, quantity, "", "see `drift` in the manual"});
    Keys keys(table, declared);
    const auto value_or = [&](const char* key, double otherwise) {
        return keys.has(key) ? keys.value(key) : otherwise;
    };
    const double zero_gas = value_or("refzero", 0);
    const double span_gas = keys.value("refspan");
    const double zero_read = (value_or("prezero", zero_gas) + keys.value("postzero")) / 2;
    const double span_read = (value_or("prespan", span_gas) + keys.value("postspan")) / 2;
    const double gain = (span_gas - zero_gas) / (span_read - zero_read);
    if (span_gas == zero_gas || gain < 0.5 || gain > 2)
        table.reject("these readings would change the span by more than a factor of two; check their units");
    return {gain, zero_gas - gain * zero_read};
}

void read_sensor(Keys& keys, Reading& reading) {
    if (keys.has("drift")) reading.drift = read_drift(keys["drift"], reading.quantity);
    if (keys.has("drift") && keys.has("zero")) keys["zero"].reject("`drift` corrects the zero already");
    if (keys.has("unit")) {
        if (const auto unit = keys["unit"].unit(reading.scale ? reading.scale->signal : reading.quantity)) {
            reading.unit = keys["unit"].text();
            if (!reading.scale) check_datum(keys["unit"], reading, unit->datum);
            if (!reading.scale) check_basis(keys["unit"], reading, *unit);
        }
    }
    if (keys.has("zero")) reading.zero = keys["zero"].value(difference_of(reading.quantity));
    if (keys.has("range")) reading.range = read_range(keys["range"], reading);
    if (keys.has("accuracy")) reading.accuracy = read_accuracy(keys["accuracy"], reading.quantity);
    if (keys.has("full_scale")) reading.full_scale = keys["full_scale"].value(reading.quantity);
}

void read_timing(Keys& keys, Reading& reading) {
    if (keys.has("frozen_after")) reading.frozen_after_ns = keys["frozen_after"].nanoseconds();
    if (keys.has("frozen_after") && reading.frozen_after_ns <= 0) keys["frozen_after"].reject("must be above zero");
    reading.max_age_ns = keys["max_age"].nanoseconds();
    reading.states_max_age = reading.max_age_ns != Reading::default_max_age_ns;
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
    const auto constant = from.written_value(reading.scale ? reading.scale->signal : reading.quantity);
    reading.constant = constant ? constant->si() : no_value;
    if (constant && reading.scale) {
        const bool has_failed = is_bad(reading.scale->flags_of(reading.constant));
        reading.constant = has_failed ? no_value : reading.scale->value_of(reading.constant);
    } else if (constant) {
        check_datum(from, reading, constant->unit.datum);
        if (!check_basis(from, reading, constant->unit)) reading.constant = no_value;
    }
    reading.slot = layout_.constant(reading.constant);
}

std::size_t BindingReader::add_reading(const Setting& entry, Reading reading) {
    const Node no_options;
    Keys keys(entry.is_table() ? entry : entry.child(&no_options, ""), general::input_keys());
    if (keys.has("scale")) {
        reading.scale = read_scale(keys["scale"], reading.quantity);
        Diagnostics reported_by_read_scale;
        for (const Setting& end : scale_values(keys["scale"])) {
            const auto value = Setting(end.node(), "", reported_by_read_scale).written_value(reading.quantity);
            if (value) check_datum(end, reading, value->unit.datum);
            if (const std::string fault = value ? basis_fault(value->unit.basis, reading.basis) : ""; !fault.empty())
                end.reject(fault);
        }
    }
    read_origin(entry.is_table() ? keys["from"] : entry, reading);
    read_sensor(keys, reading);
    read_timing(keys, reading);
    reading.is_analyser |= reading.delay_ns > 0;
    reading.reports_on_change = keys["on_change"].boolean();
    reading.interpolates =
        keys.has("interpolate") ? keys["interpolate"].boolean() : reading.is_analyser && !reading.reports_on_change;
    if (reading.interpolates && reading.reports_on_change)
        keys["interpolate"].reject("does not go with `on_change`, whose samples last until the next");
    inputs_.readings.push_back(std::move(reading));
    return inputs_.readings.size() - 1;
}

void BindingReader::read(const Setting& entry, const Variable& variable, bool takes_as) {
    Input input{.variable = variable, .as = {.quantity = variable.quantity}};
    Reading reading{.name = variable.name,
                    .quantity = variable.quantity,
                    .datum = datum_of(variable.quantity),
                    .basis = variable.is(Variable::by_mole) ? Basis::mole : basis_of(variable.name),
                    .is_analyser = variable.is(Variable::analyser)};
    if (const auto as = part(entry, "as")) {
        if (!takes_as) as->reject("is for formulas and curves; a source that names no unit takes `unit`");
        input.as = as->unit(variable.quantity).value_or(input.as);
        if (input.as.basis != Basis::unstated) reading.basis = input.as.basis;
        if (input.as.datum == Datum::gauge && variable.quantity == Quantity::pressure_difference) {
            reading.datum = Datum::gauge;
        } else if (input.as.datum == Datum::gauge && part(entry, "ambient")) {
            as->reject("with `ambient` the pressure is absolute, so this unit cannot be gauge");
        } else {
            check_datum(*as, reading, input.as.datum);
        }
    }
    Input whole = read_sensor_chain(entry, std::move(input), std::move(reading), 0);
    inputs_.bound.push_back(std::move(whole));
}

/// Reads one sensor with its barometer, and then the sensors that stand in for it.
Input BindingReader::read_sensor_chain(const Setting& entry, Input input, Reading reading, int depth) {
    constexpr int most_fallbacks = 4;
    const Input unread = input;
    Reading own = reading;
    input.slot = layout_.add();
    const auto ambient = part(entry, "ambient");
    if (ambient && reading.quantity != Quantity::pressure) {
        ambient->reject("only an absolute pressure takes a barometer");
    } else if (ambient) {
        for (const char* key : {"ambient", "as", "fallback"}) {
            if (const auto extra = part(*ambient, key)) extra->reject("a barometer does not take this");
        }
        own.quantity = Quantity::pressure_difference;
        own.datum = Datum::gauge;
    }
    input.reading = add_reading(entry, own);
    if (own.quantity != reading.quantity) {
        input.ambient = add_reading(
            *ambient, {.name = reading.name + ".ambient", .quantity = Quantity::pressure, .datum = Datum::absolute});
    }
    const auto fallback = part(entry, "fallback");
    if (fallback && depth == most_fallbacks) fallback->reject("an input may have four fallbacks");
    if (!fallback || depth == most_fallbacks) return input;
    if (const auto as = part(*fallback, "as")) as->reject("a fallback is taken in the unit of its input");
    if (ambient && !part(*fallback, "ambient") && !part(*fallback, "unit"))
        fallback->warn("is taken as an absolute pressure; give it `ambient` too, or a `unit` such as kPaa");
    reading.name += ".fallback";
    Input second = read_sensor_chain(*fallback, unread, std::move(reading), depth + 1);
    input.fallback = inputs_.fallbacks.size();
    inputs_.fallbacks.push_back({std::move(second), layout_.add()});
    return input;
}

void BindingReader::read_free(const Setting& entry) { read_free(entry, Quantity::dimensionless); }

std::optional<Unit> BindingReader::stated_unit(const Setting& entry) const {
    std::optional<Unit> unit;
    const auto from = part(entry, "from");
    const auto scale = part(entry, "scale");
    if (const auto values = scale ? scale_values(*scale) : std::vector<Setting>{};
        !values.empty() && !part(entry, "as")) {
        if (const auto value = values[0].written_value(std::nullopt)) unit = value->unit;
    } else if (const auto named = part(entry, "as") ? part(entry, "as") : part(entry, "unit")) {
        if (named->is_text()) unit = find_unit(named->node()->text);
    } else if (from && from->is_text() && looks_like_value(from->node()->text)) {
        if (const auto constant = from->written_value(std::nullopt)) unit = constant->unit;
    } else if (const auto source = from && from->is_text() ? source_in(from->node()->text) : std::nullopt) {
        unit = published_(*source);
    }
    return unit;
}

void BindingReader::read_free(const Setting& entry, Quantity otherwise) {
    const std::optional<Unit> unit = stated_unit(entry);
    Quantity quantity = unit ? unit->quantity : otherwise;
    if (unit && unit->datum == Datum::gauge && !part(entry, "ambient")) quantity = Quantity::pressure_difference;
    const std::size_t first_reading = inputs_.readings.size();
    read(entry, {entry.name(), quantity}, true);
    // Whether a formula wants a pressure or a difference is unknown, unless its unit says.
    for (Reading& reading : std::span(inputs_.readings).subspan(first_reading)) {
        if (reading.datum == Datum::absolute && unit && unit->datum == Datum::unstated &&
            !reading.name.ends_with(".ambient"))
            reading.datum = Datum::unstated;
    }
}

}  // namespace cellflow
