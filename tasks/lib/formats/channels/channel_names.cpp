#include "tasks/lib/formats/channels/channel_names.hpp"

#include <algorithm>
#include <map>

#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow {
namespace {

/// With the channel's own name, or else with that name less its unit.
bool is_named(const Channel& channel, std::string_view variable, bool exactly, bool without_unit) {
    const auto is_it = [&](const std::string& text) { return exactly ? text == variable : same_name(text, variable); };
    const Heading heading = without_unit ? read_heading(channel.name) : Heading{channel.name};
    if (without_unit && (heading.unit.empty() || !find_unit(heading.unit))) return false;
    if (is_it(heading.name)) return true;
    const auto is_its_group = [&](const std::string& group) { return is_it(group + "/" + heading.name); };
    return variable.size() > heading.name.size() &&
           (is_its_group(channel.group) || std::ranges::any_of(channel.sources, is_its_group));
}

}  // namespace

std::vector<std::string> column_names(const std::vector<Channel>& channels, bool prefers_sources) {
    const auto longer_names = [&](const Channel& channel) {
        std::vector<std::string> names = channel.sources;
        names.insert(prefers_sources ? names.end() : names.begin(), channel.group);
        for (std::string& name : names) name += "/" + channel.name;
        return names;
    };
    std::map<std::string, int> counts;
    for (const Channel& channel : channels) counts[channel.name] += channel.is_text ? 0 : 1;
    for (const Channel& channel : channels) {
        if (counts[channel.name] < 2 || channel.is_text) continue;
        for (const std::string& name : longer_names(channel)) ++counts[name];
    }
    std::vector<std::string> names;
    for (const Channel& channel : channels) {
        std::string& name = names.emplace_back(channel.name);
        if (counts[name] < 2) continue;
        const std::vector<std::string> longer = longer_names(channel);
        const auto own = std::ranges::find_if(longer, [&](const std::string& each) { return counts[each] < 2; });
        name = own != longer.end() ? *own : channel.group + "/" + channel.name;
    }
    return names;
}

std::optional<std::size_t> find_channel(const ChannelFile& file, const std::string& variable) {
    std::vector<std::size_t> found;
    for (int attempt = 0; attempt < 4 && found.empty(); ++attempt) {
        for (std::size_t i = 0; i < file.channels.size(); ++i) {
            if (is_named(file.channels[i], variable, attempt % 2 == 0, attempt >= 2)) found.push_back(i);
        }
    }
    if (found.size() > 1) std::erase_if(found, [&](std::size_t i) { return file.channels[i].is_text; });
    if (found.size() < 2) return found.empty() ? place_named_by(variable, file.channels.size()) : found[0];
    const std::vector<std::string> names = column_names(file.channels, true);
    const auto choice = [&](std::size_t i) {
        return std::ranges::count(names, names[i]) == 1 ? names[i] : "#" + std::to_string(i + 1);
    };
    refuse("{}: '{}' could be '{}' or '{}': write one of these", file.name, printable(variable), choice(found[0]),
           choice(found[1]));
}

std::string unit_of(const Channel& channel) {
    const std::string in_name = read_heading(channel.name).unit;
    return channel.unit.empty() && find_unit(in_name) ? in_name : channel.unit;
}

}  // namespace cellflow
