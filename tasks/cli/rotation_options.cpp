#include "tasks/cli/rotation_options.hpp"

#include <charconv>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow::cli {
namespace {

std::uint64_t bytes_of(const std::string& text) {
    const std::map<std::string, double> units = {{"kb", 1e3},     {"mb", 1e6},     {"gb", 1e9},
                                                 {"kib", 0x1p10}, {"mib", 0x1p20}, {"gib", 0x1p30}};
    double number = 0;
    const char* const end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
    const auto unit = units.find(lowered(trimmed(end)));
    if (unit == units.end() || !(number > 0 && number < 1e9))
        refuse("--rotate-size: expected a size such as 500MB, but got '{}'", printable(text));
    return static_cast<std::uint64_t>(number * unit->second);
}

}  // namespace

std::vector<Parameter> with_rotation_parameters(std::vector<Parameter> parameters) {
    parameters.push_back({"--rotate-size", "begin a new part of the recording after this size, such as 500MB", "SIZE"});
    parameters.push_back({"--rotate-time", "begin a new part after this time, such as 1h", "TIME"});
    parameters.push_back({"--keep-parts", "delete the oldest parts of this recording beyond this number", "N"});
    return parameters;
}

Rotation rotation_of(const Arguments& arguments) {
    Rotation rotation;
    if (arguments.has("--rotate-size")) rotation.max_bytes = bytes_of(arguments["--rotate-size"]);
    if (arguments.has("--rotate-time")) {
        const std::chrono::duration<double> time(arguments.seconds("--rotate-time"));
        if (time.count() < 0.1) refuse("--rotate-time: expected at least 0.1 s");
        rotation.max_time = std::chrono::duration_cast<Clock::duration>(time);
    }
    if (!arguments.has("--keep-parts")) return rotation;
    if (!rotation.max_bytes && !rotation.max_time) refuse("--keep-parts needs --rotate-size or --rotate-time");
    rotation.parts_to_keep = arguments.whole_number("--keep-parts", 1, 1'000'000);
    return rotation;
}

std::vector<std::string> rotation_arguments(const Arguments& arguments) {
    rotation_of(arguments);
    std::vector<std::string> words;
    for (const Parameter& parameter : with_rotation_parameters({})) {
        if (arguments.has(parameter.name)) words.insert(words.end(), {parameter.name, arguments[parameter.name]});
    }
    return words;
}

}  // namespace cellflow::cli
