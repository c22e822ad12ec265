#include "tasks/lib/display/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "conversions/version.hpp"

namespace cellflow::report {
namespace {

constexpr std::string_view style = R"(
@page { margin: 14mm 14mm 16mm; @bottom-right { content: counter(page) " / " counter(pages); font: 9px system-ui, sans-serif; } }
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; font: 14px/1.4 system-ui, sans-serif; color: #18212c; background: #fff; }
h1 { font-size: 1.7em; margin: 0 0 .5em; } h2 { font-size: 1.2em; margin: 1.4em 0 .4em; border-bottom: 1px solid #93a1b1; }
h3 { font-size: 1em; margin: 1.1em 0 .2em; } h2, h3 { break-after: avoid; } h1, h2, h3, p, .text { overflow-wrap: anywhere; } p { margin: .4em 0; }
.table { overflow-x: auto; margin: .5em 0; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .12em 1.1em .12em 0; text-align: left; vertical-align: top; white-space: nowrap; } .text { white-space: normal; min-width: 12em; }
th { color: #44515f; } thead tr:last-child th { border-bottom: 1px solid #93a1b1; } thead + tbody td { border-bottom: 1px solid #e3e8ee; }
thead + tbody tr:has(+ .note) td { border-bottom: 0; } tr:has(+ .note) { break-after: avoid; } .note td { padding-left: 2em; }
.good { color: #1a7f37; } .uncertain { color: #8a5c00; } .bad { color: #cf222e; } td.bad { font-weight: 600; }
.banner { margin: 1em 0; padding: .5em 1em; border: 2px solid; border-left-width: 10px; } .banner strong { font-size: 1.6em; } .banner p { color: #18212c; }
.small, footer { color: #44515f; font-size: .87em; } footer { margin-top: 2em; }
pre { padding: .7em; background: #f1f3f6; white-space: pre-wrap; overflow-wrap: anywhere; font-size: .8em; }
svg { display: block; width: 100%; margin: .5em 0; font-size: 12px; } svg, tr, .banner, .row { break-inside: avoid; }
.row { display: grid; grid-template-columns: repeat(3, 1fr); }
@media print { body { margin: 0; padding: 0; max-width: none; font-size: 11.5px; print-color-adjust: exact; }
  .table { overflow: visible; break-inside: avoid; } .table.long { break-inside: auto; } .page-break { break-after: page; } })";

std::string element(std::string_view tag, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", tag, escaped(text));
}

/// The cell's text must begin with a word that cellflow has written, so it is not used for a column of names.
std::string_view state_class(std::string_view cell) {
    const auto has_word = [&](std::string_view word) { return cell.starts_with(word) || cell.ends_with(word); };
    if (has_word("FAIL") || cell.starts_with("bad ") || cell.ends_with(": ABOVE") || cell.ends_with(": OVERDUE"))
        return "bad";
    return has_word("UNKNOWN") || cell.starts_with("uncertain") || cell.ends_with(" *") ? "uncertain" : "";
}

/// Only a long text may be broken into lines, so a number or a name is never broken.
bool is_long_text(const std::string& cell) { return width_of(cell) > (cell.find(' ') == cell.npos ? 60 : 26); }

std::string table_cell(const std::string& text, int indent, bool may_be_state) {
    const std::string classes =
        fmt::format("{} {}", indent < 0 && is_long_text(text) ? "text" : "", may_be_state ? state_class(text) : "");
    // A minus sign is narrower than a digit.
    const double padding = indent + (indent >= 0 && text.starts_with('-') ? 0.4 : 0);
    return fmt::format("<td{}{}>{}</td>", classes == " " ? "" : fmt::format(R"( class="{}")", trimmed(classes)),
                       padding > 0 ? fmt::format(R"( style="padding-left:{}ch")", padding) : "", escaped(text));
}

/// A table that would be wider than the page gets smaller letters. Returns their size in per cent.
std::size_t font_size_of(TextRows rows) {
    for (std::vector<std::string>& row : rows) {
        for (std::string& cell : row) cell.resize(is_long_text(cell) ? 20 : cell.size());
    }
    return std::clamp<std::size_t>(100 * page_width / (width_of(rows) + 1), 60, 100);
}

}  // namespace

std::string escaped(std::string_view text) {
    std::string result;
    for (std::size_t end = 0; (end = text.find('\n')) != text.npos; text.remove_prefix(end + 1)) {
        result += printable(text.substr(0, end)) + "\n";
    }
    result += printable(text);
    replace_all(result, "&", "&amp;");
    replace_all(result, "<", "&lt;");
    replace_all(result, ">", "&gt;");
    replace_all(result, "\"", "&quot;");
    return result;
}

std::string heading(std::string_view text) { return element("h2", text) + "\n"; }
std::string subheading(std::string_view text) { return element("h3", text) + "\n"; }
std::string paragraph(std::string_view text) { return element("p", text) + "\n"; }
std::string listing(std::string_view text) { return element("pre", text) + "\n"; }
std::string small_print(std::string_view text) { return R"(<p class="small">)" + escaped(text) + "</p>\n"; }

std::string banner(std::string_view state, std::string_view title, std::string_view text) {
    return fmt::format("<div class=\"banner {}\">{}{}</div>\n", escaped(state), element("strong", title),
                       paragraph(text));
}

std::string table(const TextRows& rows, std::size_t headings) {
    constexpr std::size_t most_rows_kept_together = 12;
    const bool has_heading = !rows.empty() && !rows[0].empty();
    const auto indents = decimal_indents(rows);
    // If a table of many columns is too wide, a long status goes beneath its row.
    const bool is_crowded = has_heading && rows[0].size() > 4 && width_of(rows) > page_width + 20;
    std::string head;
    std::string body;
    for (std::size_t r = has_heading ? 0 : 1; r < rows.size(); ++r) {
        const std::vector<std::string>& row = rows[r];
        const bool has_note = is_crowded && r >= headings && is_long_text(row.back());
        std::string cells;
        for (std::size_t c = 0; c < row.size(); ++c) {
            const std::string text = has_note && c + 1 == row.size() ? row[c].substr(0, row[c].find(':')) : row[c];
            cells += r < headings ? element("th", text)
                                  : table_cell(text, has_heading ? indents[r][c] : -1, has_heading && c > 0);
        }
        (r < headings ? head : body) += "<tr>" + cells + "</tr>\n";
        if (!has_note) continue;
        body += fmt::format("<tr class=\"note\"><td colspan=\"{}\" class=\"text {}\">{}</td></tr>\n", row.size(),
                            state_class(row.back()), escaped(row.back()));
    }
    return fmt::format("<div class=\"table{}\"><table style=\"font-size:{}%\">\n{}<tbody>\n{}</tbody></table></div>\n",
                       rows.size() > most_rows_kept_together ? " long" : "", font_size_of(rows),
                       has_heading ? "<thead>\n" + head + "</thead>" : "", body);
}

std::string side_by_side(const std::string& markup) { return "<div class=\"row\">\n" + markup + "</div>\n"; }

std::string section(const std::string& markup) { return "<section>\n" + markup + "</section>\n"; }

std::string page(std::string_view title, const std::string& markup) {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>{0}</title><style>{1}
</style></head>
<body>
<h1>{0}</h1>
{2}<footer>cellflow {3}</footer>
</body>
</html>
)",
                       escaped(title), style, markup, version());
}

}  // namespace cellflow::report
