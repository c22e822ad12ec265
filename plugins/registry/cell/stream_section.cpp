#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/time_zone.hpp"
#include "plugins/registry/cell/sections.hpp"

namespace cellflow {
namespace {

char read_mark(const Setting& setting, std::string_view allowed, const std::string& shown) {
    const std::string text = setting.text() == "tab" ? "\t" : setting.text();
    if (text.size() == 1 && allowed.find(text[0]) != allowed.npos) return text[0];
    if (setting.is_text()) setting.reject("expected one of " + shown);
    return allowed[0];
}

/// "+01:00", or a time such as "5.5 h".
std::int64_t read_utc_offset(const Setting& setting) {
    const std::string text = setting.is_text() ? setting.text() : "";
    if (text.find(':') == text.npos) return setting.nanoseconds();
    const auto digit = [&](std::size_t i) { return text[i] - '0'; };
    std::string shape = text;
    for (char& c : shape) c = c >= '0' && c <= '9' ? '0' : c;
    if ((shape != "+00:00" && shape != "-00:00") || digit(1) > 1 || digit(4) > 5) {
        setting.reject(R"(expected an offset such as "+01:00")");
        return 0;
    }
    const std::int64_t minutes = (digit(1) * 10 + digit(2)) * 60 + digit(4) * 10 + digit(5);
    return (text[0] == '-' ? -minutes : minutes) * 60'000'000'000;
}

std::string read_time_zone(const Setting& setting) {
    std::string name = setting.text();
    try {
        if (setting.is_text()) const TimeZone exists(name);
    } catch (const InputError& error) {
        setting.reject(error.what());
    }
    return name;
}

}  // namespace

const std::vector<Key>& stream_keys() {
    static const std::vector<Key> declared = {
        {"columns", "list of text", "", "`name [unit]` for each column of a file with no header"},
        {"time", "text", "", "the column that holds the time; with `period`, `\"none\"` ignores such a column"},
        {"time_unit", "unit", "", "of a numeric time column that names none"},
        {"period", Quantity::time, "", "between the rows of a file with no time column"},
        {"time_offset", Quantity::time, "0 s", "added to every time, from a log or live"},
        {"utc_offset", "`+01:00`", "", "of dates that name no zone; else they are UTC"},
        {"time_zone", "a name such as `Europe/Berlin`", "", "of dates that name no zone, with its daylight saving"},
        {"date_order", one_of({"day_first", "month_first", "year_first"}), "", "how to read 03/04/2024"},
        {"separator", "one character, or `tab`", "", "between cells; a space stands for any run of blanks"},
        {"decimal", "`.` or `,`", "", "the decimal mark"},
        {"encoding", "text", "", "any that iconv knows, such as `SHIFT_JIS`"},
        {"header_line", "whole number", "", "the line that holds the names, from 1"},
        {"sheet", "text", "", "of a workbook with several that hold a table"},
        {"failed_values", "list of numbers", "", "with which this source marks a failed channel, in a log or live"},
    };
    return declared;
}

StreamSettings read_stream(const Setting& table) {
    Keys keys(table, stream_keys());
    StreamSettings stream{.time_offset_ns = keys["time_offset"].nanoseconds(),
                          .states_time_offset = keys.has("time_offset")};
    if (keys.has("columns")) stream.columns = keys["columns"].texts();
    if (keys.has("time")) stream.time = keys["time"].text();
    if (keys.has("time_unit") && keys["time_unit"].unit(Quantity::time)) stream.time_unit = keys["time_unit"].text();
    if (keys.has("period")) {
        stream.period_ns = keys["period"].nanoseconds();
        if (*stream.period_ns <= 0) keys["period"].reject("must be above zero");
        if (*stream.period_ns > 0) set_period(stream, keys.value("period"));
        stream.ignores_time_column = stream.time == "none";
        if (stream.ignores_time_column) stream.time.clear();
        if (keys.has("time") && !stream.ignores_time_column) keys["period"].reject("give either `time` or `period`");
    }
    if (keys.has("utc_offset")) stream.utc_offset_ns = read_utc_offset(keys["utc_offset"]);
    if (keys.has("time_zone")) stream.time_zone = read_time_zone(keys["time_zone"]);
    if (keys.has("time_zone") && keys.has("utc_offset"))
        keys["time_zone"].reject("give either `time_zone` or `utc_offset`");
    if (keys.has("date_order")) stream.date_order = keys.choice<StreamSettings::DateOrder>("date_order");
    if (keys.has("separator")) stream.separator = read_mark(keys["separator"], ",;\t| ", R"("," ";" "tab" "|" " ")");
    if (keys.has("decimal")) stream.decimal = read_mark(keys["decimal"], ".,", R"("." ",")");
    if (keys.has("sheet")) stream.sheet = keys["sheet"].text();
    if (keys.has("encoding")) stream.encoding = keys["encoding"].text();
    if (keys.has("header_line")) {
        stream.header_line = keys["header_line"].count();
        if (stream.header_line == 0) keys["header_line"].reject("lines count from 1");
    }
    if (keys.has("failed_values")) stream.failed_values = keys["failed_values"].numbers();
    return stream;
}

StreamSettings stream_settings(const CellSource& source, const std::string& name) {
    const Node* section = source.document.find("stream");
    const std::vector<Node> tables = section != nullptr ? section->children : std::vector<Node>{};
    if (name.empty() && tables.empty()) return {};
    const auto index = name.empty() && tables.size() == 1 ? 0 : find_named(tables, name);
    if (!index)
        refuse("name one of the cell file's [stream] tables with --stream{}", suggestion(name, names_of(tables)));
    Diagnostics diagnostics;
    StreamSettings settings = read_stream({&tables[*index], "stream." + tables[*index].name, diagnostics});
    diagnostics.throw_errors();
    return settings;
}

}  // namespace cellflow
