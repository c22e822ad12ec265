#include "tasks/lib/display/report/html.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "conversions/version.hpp"

namespace cellflow::report {
namespace {

constexpr std::string_view style = R"(
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; font: 14px/1.45 system-ui, sans-serif; color: #18212c; background: #fff; }
h1 { font-size: 1.5rem; } h2 { font-size: 1.1rem; margin: 1.6rem 0 .5rem; border-bottom: 1px solid #d8dee6; break-after: avoid; }
table { display: block; overflow-x: auto; border-collapse: collapse; margin: .5rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: .15rem 1rem .15rem 0; text-align: left; vertical-align: top; } th { color: #5d6b7c; border-bottom: 1px solid #d8dee6; }
pre { padding: .7rem; background: #f1f3f6; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 12px; }
svg { display: block; width: 100%; margin: .6rem 0; font-size: 12px; } svg, tr, pre { break-inside: avoid; }
footer { margin-top: 2rem; color: #5d6b7c; } @media print { body { margin: 0; max-width: none; } })";

std::string element(std::string_view tag, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", tag, escaped(text));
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
std::string paragraph(std::string_view text) { return element("p", text) + "\n"; }
std::string listing(std::string_view text) { return element("pre", text) + "\n"; }

std::string table(const std::vector<std::vector<std::string>>& rows) {
    std::string markup = "<table>\n";
    for (const auto& row : rows) {
        if (row.empty()) continue;
        markup += "<tr>";
        for (const std::string& cell : row) markup += element(&row == rows.data() ? "th" : "td", cell);
        markup += "</tr>\n";
    }
    return markup + "</table>\n";
}

std::string section(const std::string& markup) { return "<section>\n" + markup + "</section>\n"; }

std::string page(std::string_view title, const std::string& markup) {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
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
