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

const std::vector<Subcommand>& subcommands() {
    static const std::vector<Subcommand> all = {
        check_subcommand(),  calc_subcommand(),    compute_subcommand(),    summary_subcommand(),  fit_subcommand(),
        types_subcommand(),  convert_subcommand(), probe_subcommand(),      run_subcommand(),      hub_subcommand(),
        task_subcommand(),   replay_subcommand(),  echo_subcommand(),       status_subcommand(),   watch_subcommand(),
        web_subcommand(),    reload_subcommand(),  mark_subcommand(),       point_subcommand(),    reset_subcommand(),
        zero_subcommand(),   clear_subcommand(),   keygen_subcommand(),     record_subcommand(),   info_subcommand(),
        export_subcommand(), verify_subcommand(),  completion_subcommand(), man_page_subcommand(),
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

std::optional<UserTime> Arguments::time(const std::string& name) const {
    try {
        return has(name) ? std::optional(UserTime::parse((*this)[name])) : std::nullopt;
    } catch (const InputError& error) {
        refuse("{}: {}", name, error.what());
    }
}

std::uint64_t Arguments::whole_number(const std::string& name, std::uint64_t least, std::uint64_t most) const {
    const double value = number(name);
    if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
        refuse("{}: expected a whole number from {} to {}", name, least, most);
    }
    return static_cast<std::uint64_t>(value);
}

}  // namespace cellflow::cli
