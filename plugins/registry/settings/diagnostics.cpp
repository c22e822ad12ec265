#include "plugins/registry/settings/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

std::string line_of(std::string_view text, std::size_t line) {
    if (text.starts_with("\ufeff")) text.remove_prefix(3);
    for (; line > 1; --line) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    std::string found(text.substr(0, text.find_first_of("\r\n")));
    std::ranges::replace(found, '\t', ' ');
    return found;
}

}  // namespace

std::string Location::name() const {
    if (!file) return "";
    return line == 0 ? file->name : fmt::format("{}:{}:{}", file->name, line, column);
}

std::string located(const Location& where, const std::string& message) {
    constexpr std::size_t widest = 200;
    if (!where.file) return message;
    std::string text = fmt::format("{}: {}", printable(where.name()), message);
    if (where.line == 0 || where.file->text.empty()) return text;
    text += fmt::format("\n{:>6} | {}", where.line, printable(line_of(where.file->text, where.line).substr(0, widest)));
    if (where.column <= widest) text += fmt::format("\n{:>6} | {:>{}}", "", '^', where.column);
    return text;
}

void Diagnostics::error(const Location& where, const std::string& message) {
    const auto same = [&](const auto& other) { return other.first.line == where.line && other.second == message; };
    if (errors_.empty() || !same(errors_.back())) errors_.emplace_back(where, printable(message));
}

void Diagnostics::warn(const Location& where, const std::string& message) {
    warnings_.push_back(printable(where.file ? where.name() + ": " + message : message));
}

void Diagnostics::assume_water_column(const Location& where) {
    if (!assumed_water_column_) warn(where, std::string(water_column_warning));
    assumed_water_column_ = true;
}

void Diagnostics::assume_standard(const Location& where) {
    if (!std::exchange(assumed_standard_, true)) warn(where, std::string(standard_warning));
}

void Diagnostics::throw_errors() const {
    constexpr std::size_t most_shown = 50;
    if (errors_.empty()) return;
    auto sorted = errors_;
    std::ranges::stable_sort(sorted, {}, [](const auto& error) {
        const Location& where = error.first;
        return std::pair(where.file ? std::string_view(where.file->name) : "", where.line);
    });
    sorted.resize(std::min(sorted.size(), most_shown));
    std::vector<std::string> messages;
    messages.reserve(sorted.size());
    for (const auto& [where, message] : sorted) messages.push_back(located(where, message));
    if (errors_.size() > 1) messages.push_back(fmt::format("{} errors", errors_.size()));
    throw InputError(joined(messages, "\n"));
}

}  // namespace cellflow
