#include "tasks/cli/subcommand.hpp"

#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/cli/subcommands.hpp"

namespace cellflow::cli {
namespace {

double value_of(const std::string& name, const std::string& text, Quantity quantity) {
    try {
        return parse_value(text, quantity).si();
    } catch (const InputError& error) {
        refuse("{}: {}", name, error.what());
    }
}

}  // namespace

const std::vector<Verb>& verbs() {
    static const std::vector<Verb> all = {
        check_verb(),  calc_verb(),   compute_verb(), fit_verb(),    types_verb(),  convert_verb(),
        run_verb(),    hub_verb(),    task_verb(),    replay_verb(), echo_verb(),   status_verb(),
        watch_verb(),  web_verb(),    reload_verb(),  reset_verb(),  zero_verb(),   clear_verb(),
        keygen_verb(), record_verb(), info_verb(),    export_verb(), verify_verb(), completion_verb(),
    };
    return all;
}

double Arguments::number(const std::string& name) const {
    return value_of(name, (*this)[name], Quantity::dimensionless);
}

double Arguments::seconds(const std::string& name) const {
    constexpr double longest = 4e9;
    const std::string text = (*this)[name];
    const bool bare = looks_like_value(text) && text.find_first_not_of("0123456789.+-eE ") == text.npos;
    const double value = value_of(name, bare ? text + " s" : text, Quantity::time);
    if (std::abs(value) > longest) refuse("{}: '{}' is too long a time", name, printable(text));
    return value;
}

std::uint64_t Arguments::whole_number(const std::string& name, std::uint64_t least, std::uint64_t most) const {
    const double value = number(name);
    if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
        refuse("{}: expected a whole number from {} to {}", name, least, most);
    }
    return static_cast<std::uint64_t>(value);
}

}  // namespace cellflow::cli
