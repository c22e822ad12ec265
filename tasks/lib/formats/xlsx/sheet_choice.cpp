#include "tasks/lib/formats/xlsx/sheet_choice.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "conversions/text.hpp"
#include "tasks/lib/formats/text/text_log.hpp"
#include "tasks/lib/formats/xlsx/sheet_text.hpp"

namespace cellflow::xlsx {
namespace {

std::unique_ptr<TextLog> table_in(const ByteSource& text, const TextRequest& request) {
    try {
        return std::make_unique<TextLog>(text, request, [](const std::string&) {});
    } catch (const InputError&) {
        return nullptr;
    }
}

/// 0 for a sheet with no table of numbers. A table with the wanted variables fits better, and then one with a time.
int fit_of(const ByteSource& text, const TextRequest& request) {
    TextRequest untimed = request;
    untimed.timed = false;
    const std::unique_ptr<TextLog> table = table_in(text, untimed);
    if (!table || std::ranges::count(table->layout().columns, CellKind::number, &LayoutColumn::kind) == 0) return 0;
    const auto is_there = [&](const std::string& name) {
        return find_column(table->layout(), name, request).has_value();
    };
    return 1 + (std::ranges::all_of(request.variables, is_there) ? 2 : 0) +
           (request.timed && table_in(text, request) ? 1 : 0);
}

/// The % of "EGR at 50% load" belongs to its number.
bool is_in_per_cent(const LayoutColumn& column) {
    const std::string text = lowered(column.unit.empty() || column.unit == "fraction" ? column.whole : column.unit);
    return std::ranges::any_of(std::array{"%", "％", "percent", "per cent", "pct", "prozent"}, [&](const char* word) {
        const std::size_t at = text.rfind(word);
        const std::size_t before = at == text.npos || at == 0 ? text.npos : text.find_last_not_of(' ', at - 1);
        const std::size_t before_digits = text.find_last_not_of("0123456789", before);  // the 2 of CO2 is no number
        const bool follows_number =
            before != text.npos && before_digits != before &&
            (before_digits == text.npos || text[before_digits] < 'a' || text[before_digits] > 'z');
        return at != text.npos && !(follows_number && at + std::strlen(word) < text.size());
    });
}

/// Only the table's headings say how a cell that shows "45%" is to be read, so the table is found first.
ByteSource final_text(const std::shared_ptr<const Workbook>& workbook, const Workbook::Sheet& sheet,
                      TextRequest& request) {
    TextRequest untimed = request;
    untimed.timed = false;
    const ByteSource text = sheet_as_text(workbook, sheet, untimed);
    const std::unique_ptr<TextLog> table = table_in(text, untimed);
    std::set<std::size_t> columns_in_per_cent;
    for (std::size_t i = 0; table && i < table->layout().columns.size(); ++i) {
        if (is_in_per_cent(table->layout().columns[i])) columns_in_per_cent.insert(i);
    }
    return sheet_as_text(workbook, sheet, request, columns_in_per_cent);
}

}  // namespace

ByteSource open_sheet(ZipArchive archive, TextRequest& request) {
    const auto workbook = std::make_shared<const Workbook>(std::move(archive));
    request.is_workbook = true;
    request.settings.separator = '\t';
    request.settings.encoding.clear();
    const auto text_of = [&](const Workbook::Sheet& sheet) { return final_text(workbook, sheet, request); };
    if (const std::string& name = request.settings.sheet; !name.empty()) {
        if (const auto index = find_named(workbook->sheets, name)) return text_of(workbook->sheets[*index]);
        refuse("{} has no sheet '{}'; it has {}", workbook->archive.name(), printable(name),
               printable(joined(names_of(workbook->sheets))));
    }
    if (workbook->sheets.size() == 1) return text_of(workbook->sheets[0]);
    std::map<std::pair<int, bool>, std::vector<Workbook::Sheet>> by_fit;
    for (const Workbook::Sheet& sheet : workbook->sheets)
        by_fit[{fit_of(sheet_as_text(workbook, sheet, request), request), !sheet.is_hidden}].push_back(sheet);
    const auto& [fit, best] = *by_fit.rbegin();
    if (best.size() == 1 || fit.first == 0) return text_of(best[0]);
    refuse(
        "{}: several sheets could hold the log: '{}'. To name one, {}, or give `info` and `export` the option --sheet",
        workbook->archive.name(), printable(joined(names_of(best), "', '")), request.advice("sheet"));
}

}  // namespace cellflow::xlsx
