#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/formats/user_time.hpp"

/// A subcommand of the `cellflow` command, declared as data so that only main.cpp needs the parser.
namespace cellflow::cli {

inline constexpr std::string_view product_summary = "the flow computer for engine and emissions test cells";
inline constexpr std::string_view exit_status_help =
    "0 done; 1 failed while running; 2 bad arguments, cell file or log.";

struct Parameter {
    enum class Count { one, optional, some, any };

    std::string name;  ///< "CELL" for a positional one; "--json"; "-o,--output"
    std::string help;
    std::string value;  ///< what an option takes: "FILE". Empty for a flag.
    Count count = Count::optional;
};

/// What was given for each parameter, by its last name: "CELL", "--output".
class Arguments {
public:
    std::map<std::string, std::vector<std::string>> given;

    bool has(const std::string& name) const { return !given.at(name).empty(); }
    const std::vector<std::string>& all(const std::string& name) const { return given.at(name); }

    /// Empty if it was not given.
    std::string operator[](const std::string& name) const { return has(name) ? all(name)[0] : ""; }

    /// Throw InputError, naming the parameter. A time is in seconds unless it has a unit.
    double number(const std::string& name) const;
    double seconds(const std::string& name) const;
    std::optional<UserTime> time(const std::string& name) const;
    std::uint64_t whole_number(const std::string& name, std::uint64_t least, std::uint64_t most) const;
};

struct Subcommand {
    std::string name;
    std::string summary;
    std::vector<Parameter> parameters;
    std::vector<std::string> examples;
    int (*run)(const Arguments& arguments) = nullptr;  ///< returns the exit status
};

inline Parameter positional(std::string name, std::string help, Parameter::Count count = Parameter::Count::one) {
    return {std::move(name), std::move(help), "", count};
}

inline Parameter cell_parameter() { return positional("CELL", "the cell file"); }

inline Parameter logs_parameter() {
    return positional("LOG", "logs or recordings, each FILE or STREAM=FILE; - is standard input",
                      Parameter::Count::some);
}

inline std::vector<Parameter> with_time_parameters(std::vector<Parameter> parameters) {
    parameters.push_back({"--from", "the first time: seconds, or a date such as 2026-03-31T14:05:00Z", "TIME"});
    parameters.push_back({"--to", "the last time", "TIME"});
    return parameters;
}

/// In the order of `--help`.
const std::vector<Subcommand>& subcommands();

}  // namespace cellflow::cli
