#include "tasks/lib/formats/xlsx/sheet_choice.hpp"

#include <algorithm>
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

}  // namespace

ByteSource open_sheet(ZipArchive archive, TextRequest& request) {
    const auto workbook = std::make_shared<const Workbook>(std::move(archive));
    request.is_workbook = true;
    request.settings.separator = '\t';
    request.settings.encoding.clear();
    const auto text_of = [&](const Workbook::Sheet& sheet) { return sheet_as_text(workbook, sheet, request); };
    if (const std::string& name = request.settings.sheet; !name.empty()) {
        if (const auto index = find_named(workbook->sheets, name)) return text_of(workbook->sheets[*index]);
        refuse("{} has no sheet '{}'; it has {}", workbook->archive.name(), printable(name),
               printable(joined(names_of(workbook->sheets))));
    }
    if (workbook->sheets.size() == 1) return text_of(workbook->sheets[0]);
    std::map<std::pair<int, bool>, std::vector<Workbook::Sheet>> by_fit;
    for (const Workbook::Sheet& sheet : workbook->sheets)
        by_fit[{fit_of(text_of(sheet), request), !sheet.is_hidden}].push_back(sheet);
    const auto& [fit, best] = *by_fit.rbegin();
    if (best.size() == 1 || fit.first == 0) return text_of(best[0]);
    refuse(
        "{}: several sheets could hold the log: '{}'. To name one, {}, or give `info` and `export` the option --sheet",
        workbook->archive.name(), printable(joined(names_of(best), "', '")), request.advice("sheet"));
}

}  // namespace cellflow::xlsx
