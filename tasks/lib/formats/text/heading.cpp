#include "tasks/lib/formats/text/heading.hpp"

#include <algorithm>
#include <charconv>

#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "proto/frame.hpp"

namespace cellflow {
namespace {

/// Returns the text as one trimmed line, with ASCII spaces and brackets.
std::string tidied(std::string_view text) {
    static constexpr std::pair<std::string_view, std::string_view> substitutes[] = {
        {"\r\n", " "},   {"\n", " "}, {"\r", " "}, {"\t", " "}, {"\u00a0", " "},
        {"\u3000", " "}, {"（", "("}, {"）", ")"}, {"［", "["}, {"］", "]"}};
    // Very long text is cut to save time. The cut text is still too long to be accepted as a name.
    std::string result(text.substr(0, 4 * longest_name));
    for (const auto& [from, to] : substitutes) replace_all(result, from, to);
    return printable(trimmed(result));
}

/// Returns the position of the opening bracket that matches the last character of `text`, or npos if there is none.
std::size_t opening_bracket(std::string_view text) {
    constexpr std::string_view closers = "])}>";
    constexpr std::string_view openers = "[({<";
    const std::size_t kind = text.empty() ? text.npos : closers.find(text.back());
    if (kind == text.npos) return text.npos;
    int depth = 0;
    for (std::size_t at = text.size(); at-- > 0;) {
        if (text[at] == closers[kind]) ++depth;
        if (text[at] == openers[kind] && --depth == 0) return at;
    }
    return text.npos;
}

std::string within_brackets(std::string_view text, std::size_t opening) {
    return std::string(trimmed(text.substr(opening + 1, text.size() - opening - 2)));
}

bool is_time_word(std::string_view name) {
    static constexpr std::string_view words[] = {
        "time",        "timestamp",  "datetime",  "dateandtime",  "timeofday",    "elapsed",  "elapsedtime",
        "timeelapsed", "reltime",    "abstime",   "relativetime", "absolutetime", "testtime", "logtime",
        "sampletime",  "systemtime", "localtime", "utctime",      "timeutc",      "utc",      "unixtime",
        "epoch",       "uptime",     "seconds",   "millis",       "xvalue",       "zeit",     "uhrzeit",
        "zeitstempel", "temps",      "tiempo",    "tempo",        "tijd",         "tid",      "時間",
        "時刻",        "时间",       "시간"};
    std::string word = lowered(name);
    std::erase_if(word, [](char c) { return std::string_view(" _-./&").find(c) != std::string_view::npos; });
    return std::ranges::find(words, word) != std::end(words);
}

/// Splits a name such as "time_ms" or "t / s" into a name and a unit of time.
Heading with_unit_from_name(const Heading& heading) {
    const std::size_t mark = heading.name.find_last_of("_ /");
    if (!heading.unit.empty() || mark == std::string::npos) return heading;
    const std::string unit = heading.name.substr(mark + 1);
    const std::size_t end = heading.name.find_last_not_of("_ /,", mark);
    return find_unit(unit, Quantity::time) ? Heading{heading.name.substr(0, end + 1), unit} : heading;
}

}  // namespace

Heading read_heading(std::string_view text) {
    const std::string whole = tidied(text);
    const std::size_t opening = opening_bracket(whole);
    if (const std::size_t start = start_of_unit_after_symbol(whole); start > 0) {
        const std::string_view both = whole;
        return {std::string(trimmed(both.substr(0, start - 1))), std::string(trimmed(both.substr(start))), whole};
    }
    if (opening == whole.npos || opening == 0) return {whole, "", whole};
    return {std::string(trimmed(std::string_view(whole).substr(0, opening))), within_brackets(whole, opening), whole};
}

std::string read_unit(std::string_view text) {
    const std::string unit = tidied(text);
    return opening_bracket(unit) == 0 ? within_brackets(unit, 0) : unit;
}

bool looks_like_unit(std::string_view text) {
    const bool only_marks = text.find_first_not_of("-_.* ") == text.npos;
    return !only_marks && (opening_bracket(text) == 0 || (find_unit(text) && start_of_unit_after_symbol(text) == 0));
}

std::string_view uncommented(std::string_view text) {
    const std::size_t start = text.find_first_not_of("#% ");
    return start == text.npos ? text : text.substr(start);
}

bool names_time(const Heading& heading) {
    const Heading parted = with_unit_from_name(heading);
    if (is_time_word(parted.name)) return true;
    // A capital T is a temperature, unless its unit says otherwise.
    if (parted.unit.empty()) return parted.name == "t";
    return same_name(parted.name, "t") && find_unit(parted.unit, Quantity::time);
}

bool begins_with_time_word(const Heading& heading) {
    const std::size_t end = heading.name.find_first_of(" _-./0123456789");
    return end != std::string::npos && (is_time_word(heading.name.substr(0, end)) || heading.name.starts_with("t_"));
}

std::optional<std::size_t> place_named_by(std::string_view name, std::size_t count) {
    std::size_t number = 0;
    if (!name.starts_with('#')) return std::nullopt;
    const auto [end, error] = std::from_chars(name.data() + 1, name.data() + name.size(), number);
    const bool is_place = error == std::errc() && end == name.data() + name.size() && number >= 1 && number <= count;
    return is_place ? std::optional(number - 1) : std::nullopt;
}

std::string time_unit_of(const Heading& heading) {
    if (heading.unit.empty() && same_name(heading.name, "millis")) return "ms";
    if (heading.unit.empty() && find_unit(heading.name, Quantity::time)) return heading.name;
    return with_unit_from_name(heading).unit;
}

}  // namespace cellflow
