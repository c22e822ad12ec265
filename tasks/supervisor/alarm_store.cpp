#include "tasks/supervisor/alarm_store.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/settings/document.hpp"
#include "tasks/lib/cell/storage.hpp"

namespace cellflow {
namespace {

constexpr int alarms_format = 1;
constexpr const char* alarms_file = "alarms.toml";

std::string list_text(const std::vector<Alarm>& alarms) {
    const auto text = [](std::string_view value) { return toml_value(Node::of(std::string(value))); };
    std::string list = "[\n";
    for (const Alarm& alarm : alarms) {
        list += fmt::format(
            "  {{ kind = {}, subject = {}, cause = {}, advice = {}, warning = {}, latches = {}, raised_ms = {}, "
            "ended_ms = {} }},\n",
            text(name_of(alarm.kind)), text(alarm.subject), text(alarm.cause), text(alarm.advice), alarm.is_warning,
            alarm.latches, alarm.raised_ns / 1'000'000, alarm.ended_ns / 1'000'000);
    }
    return list + "]";
}

const Node& entry_in(const Node& table, std::string_view key) {
    const Node* entry = table.find(key);
    if (entry == nullptr) refuse("it has no '{}'", key);
    return *entry;
}

std::vector<Alarm> alarms_in(const Node& list) {
    std::vector<Alarm> alarms;
    for (const Node& table : list.children) {
        const auto time_ns = [&](std::string_view key) {
            const double milliseconds = entry_in(table, key).number;
            if (!(milliseconds >= 0 && milliseconds < 9e12)) refuse("its '{}' is no time", key);
            return static_cast<std::int64_t>(milliseconds) * 1'000'000;
        };
        alarms.push_back({alarm_kind_named(entry_in(table, "kind").text), entry_in(table, "subject").text,
                          entry_in(table, "cause").text, entry_in(table, "advice").text,
                          entry_in(table, "warning").number != 0, entry_in(table, "latches").number != 0,
                          time_ns("raised_ms"), time_ns("ended_ms")});
    }
    return alarms;
}

}  // namespace

AlarmStore::AlarmStore(const std::filesystem::path& folder)
    : folder_(folder), saver_(folder, FileSaver::Durability::through_power_cut) {}

void AlarmStore::load(AlarmList& alarms, std::int64_t now_ns) const {
    const std::filesystem::path file = folder_ / alarms_file;
    if (access(file.c_str(), F_OK) != 0) return;
    try {
        const Node saved = read_document(file);
        if (entry_in(saved, "format").number > alarms_format) refuse("a newer release wrote it");
        alarms.restore(alarms_in(entry_in(saved, "current")), alarms_in(entry_in(saved, "history")), now_ns);
    } catch (const InputError& error) {
        const std::string reason = error.what();
        const Alarm damage{AlarmKind::file_damaged,
                           alarms_file,
                           printable(fmt::format("the saved alarms cannot be read ({}), so a latched alarm may be lost",
                                                 reason.substr(0, reason.find('\n')))),
                           printable("The file is kept as " + keep_damaged_file(file).string()),
                           false,
                           true,
                           now_ns};
        alarms.restore({damage}, {}, now_ns);
    }
}

void AlarmStore::save(const AlarmList& alarms) {
    if (alarms.current().empty() && alarms.history().empty()) return;
    saver_.save(alarms_file, fmt::format("format = {}\ncurrent = {}\nhistory = {}\n", alarms_format,
                                         list_text(alarms.current()), list_text(alarms.history())));
}

}  // namespace cellflow
