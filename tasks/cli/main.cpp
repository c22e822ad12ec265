#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/cli/subcommand.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

std::string examples_text(const std::vector<std::string>& examples) {
    return "Examples:\n  " + joined(examples, "\n  ");
}

void declare(CLI::App& command, const Parameter& parameter, Arguments& arguments) {
    using Count = Parameter::Count;
    std::vector<std::string>& given = arguments.given[parameter.name.substr(parameter.name.rfind(',') + 1)];
    const auto add = [&given](const std::string& value) { given.push_back(value); };
    CLI::Option* option = nullptr;
    if (parameter.name.starts_with('-') && parameter.value.empty()) {
        option = command.add_flag_callback(
            parameter.name, [add] { add("true"); }, parameter.help);
    } else if (parameter.count == Count::some || parameter.count == Count::any) {
        option = command.add_option(parameter.name, given, parameter.help);
    } else {
        option = command.add_option_function<std::string>(parameter.name, add, parameter.help);
    }
    option->type_name(parameter.value)->required(parameter.count == Count::one || parameter.count == Count::some);
}

int run(int argc, char** argv) {
    CLI::App app("cellflow: " + std::string(product_summary), "cellflow");
    app.set_version_flag("--version", "cellflow " + std::string(version()));
    app.require_subcommand(0, 1);
    app.footer(examples_text({"cellflow types lfe > cell.toml", "cellflow check cell.toml",
                              "cellflow compute cell.toml log.csv -o flows.csv", "cellflow run cell.toml --web 8080"}) +
               "\n\nExit status: " + std::string(exit_status_help));
    std::map<std::string, Arguments> arguments;
    for (const Subcommand& subcommand : subcommands()) {
        CLI::App& command =
            *app.add_subcommand(subcommand.name, subcommand.summary)->footer(examples_text(subcommand.examples));
        for (const Parameter& parameter : subcommand.parameters)
            declare(command, parameter, arguments[subcommand.name]);
    }
    if (argc > 1 && argv[1][0] != '-' && !find_named(subcommands(), argv[1])) {
        refuse("unknown command '{}'{}", printable(argv[1]), suggestion(argv[1], names_of(subcommands())));
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    for (const Subcommand& subcommand : subcommands()) {
        if (app.got_subcommand(subcommand.name)) return subcommand.run(arguments[subcommand.name]);
    }
    std::fputs(app.help().c_str(), stderr);
    return 2;
}

}  // namespace
}  // namespace cellflow::cli

int main(int argc, char** argv) {
    return cellflow::exit_status_of([&] { return cellflow::cli::run(argc, argv); });
}
