#include <fmt/format.h>

#include <string>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

/// One line of text, in which roff finds no request and no escape.
std::string roff_line(std::string text) {
    replace_all(text, "\\", "\\e");
    replace_all(text, "-", "\\-");
    return "\\&" + text + "\n";
}

std::string man_section(const Subcommand& subcommand) {
    std::string usage = "cellflow " + subcommand.name;
    std::string parameters;
    for (const Parameter& parameter : subcommand.parameters) {
        const std::string words = parameter.name + (parameter.value.empty() ? "" : " " + parameter.value);
        const bool is_required = parameter.count == Parameter::Count::one || parameter.count == Parameter::Count::some;
        const bool repeats = parameter.count == Parameter::Count::some || parameter.count == Parameter::Count::any;
        if (is_required || !parameter.name.starts_with('-'))
            usage += (is_required ? " " + words : " [" + words + "]") + (repeats ? "..." : "");
        parameters += ".TP\n.B\n" + roff_line(words) + roff_line(parameter.help);
    }
    std::string text = ".SS\n" + roff_line(usage) + roff_line(subcommand.summary + ".") + parameters + ".PP\n.nf\n";
    for (const std::string& example : subcommand.examples) text += roff_line("$ " + example);
    return text + ".fi\n";
}

int man_page(const Arguments& /*arguments*/) {
    std::string text =
        fmt::format(".TH CELLFLOW 1 \"\" \"cellflow {}\"\n.SH NAME\ncellflow \\- {}\n", version(), product_summary);
    text += ".SH SYNOPSIS\n.B cellflow\n.I COMMAND\n[ARGUMENTS] [OPTIONS]\n.SH COMMANDS\n";
    for (const Subcommand& subcommand : subcommands()) text += man_section(subcommand);
    text += ".SH EXIT STATUS\n" + roff_line(std::string(exit_status_help));
    print_now(
        text +
        ".SH SEE ALSO\nThe manual is in\n.IR share/doc/cellflow ,\nunder the folder in which cellflow is installed.\n");
    return 0;
}

}  // namespace

Subcommand man_page_subcommand() {
    return {"man-page", "Print this help as a man page", {}, {"cellflow man-page | man -l -"}, man_page};
}

}  // namespace cellflow::cli
