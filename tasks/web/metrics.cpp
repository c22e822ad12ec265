#include "tasks/web/metrics.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow::web {
namespace {

std::string label(std::string_view name, const std::string& value) {
    std::string text = printable(value);
    replace_all(text, "\\", "\\\\");
    replace_all(text, "\"", "\\\"");
    return fmt::format(",{}=\"{}\"", name, text);
}

class Exposition {
public:
    explicit Exposition(const std::string& cell) : cell_label_(label("cell", cell).substr(1)) {}

    void begin(std::string_view name, std::string_view help) {
        name_ = name;
        text_ += fmt::format("# HELP cellflow_{0} {1}\n# TYPE cellflow_{0} {2}\n", name, help,
                             name.ends_with("_total") ? "counter" : "gauge");
    }

    void add(const std::string& labels, double value) {
        text_ += fmt::format("cellflow_{}{{{}{}}} {}\n", name_, cell_label_, labels,
                             std::isfinite(value) ? fmt::format("{}", value) : "NaN");
    }

    const std::string& text() const { return text_; }

private:
    std::string cell_label_;
    std::string name_;
    std::string text_;
};

void add_meters(Exposition& out, const std::vector<MeterView>& views) {
    out.begin("value", "A meter's latest output, in its unit; NaN if it is bad or stale.");
    for (const MeterView& view : views) {
        for (const MeterView::Value& each : view.values) {
            out.add(label("meter", view.meter->name) + label("output", each.name) + label("unit", each.unit),
                    each.value);
        }
    }
    const auto each_total = [&](const auto& value_of) {
        for (const MeterView& view : views) {
            for (const MeterView::TotalView& total : view.totals)
                out.add(label("meter", view.meter->name) + label("output", total.name) + label("unit", total.unit),
                        value_of(total));
        }
    };
    out.begin("total_value", "A meter's last known total, in its unit.");
    each_total([](const MeterView::TotalView& total) { return total.value; });
    out.begin("total_uncertain", "1 if a total is uncertain.");
    each_total([](const MeterView::TotalView& total) {
        return total_status(total.flags) == name_of(Quality::good) ? 0.0 : 1.0;
    });
    out.begin("meter_replayed", "1 if a meter's values and totals come from a replay.");
    for (const MeterView& view : views) out.add(label("meter", view.meter->name), view.replayed ? 1 : 0);
    out.begin("meter_state", "1 for the state that a meter is in.");
    for (const MeterView& view : views) {
        for (const MeterState state : all_meter_states) {
            out.add(label("meter", view.meter->name) + label("state", std::string(name_of(state))),
                    view.state == state ? 1 : 0);
        }
    }
    out.begin("meter_age_seconds", "Since a meter's last row arrived.");
    for (const MeterView& view : views) out.add(label("meter", view.meter->name), view.age);
}

void add_tasks(Exposition& out, const std::vector<Health>& health) {
    const auto family = [&](std::string_view name, std::string_view help, const auto& value_of) {
        out.begin(name, help);
        for (const Health& each : health)
            out.add(label("task", each.name), static_cast<double>(std::invoke(value_of, each)));
    };
    family("task_up", "1 while a process is running.", &Health::is_running);
    family("task_restarts_total", "Times that it was started again.", &Health::restarts);
    family("task_rows_total", "Rows that it has computed.", &Health::rows);
    family("task_uncertain_rows_total", "Those that were uncertain.", &Health::uncertain_rows);
    family("task_bad_rows_total", "Those that were bad.", &Health::bad_rows);
    family("task_lost_frames_total", "Frames that did not reach it.", &Health::lost_frames);
    family("task_malformed_frames_total", "Frames that broke the wire contract.", &Health::malformed_frames);
    family("task_lag_seconds", "How far it is behind the hub.", &Health::lag_seconds);
    family("task_silent_inputs", "Inputs that are not arriving.",
           [](const Health& each) { return each.silent_inputs.size(); });
}

void add_links(Exposition& out, const std::vector<LinkHealth>& links) {
    const auto family = [&](std::string_view name, std::string_view help, const auto& value_of) {
        out.begin(name, help);
        for (const LinkHealth& link : links)
            out.add(label("link", link.name), static_cast<double>(std::invoke(value_of, link)));
    };
    family("link_up", "1 while a source or sink works.",
           [](const LinkHealth& link) { return link.state == LinkState::up; });
    family("link_exchanges_total", "Its sound reads, messages or answers.", &LinkHealth::exchanges);
    family("link_errors_total", "Its failed ones.", &LinkHealth::errors);
    family("link_missed_polls_total", "Polls that were left out because the line was busy.", &LinkHealth::missed_polls);
}

}  // namespace

std::string prometheus_text(const std::string& cell, const std::vector<MeterView>& views,
                            const std::vector<Health>& health, const std::vector<Alarm>& alarms) {
    Exposition out(cell);
    add_meters(out, views);
    add_tasks(out, health);
    add_links(out, links_of(health));
    out.begin("alarms", "Alarms and warnings that are active or latched.");
    out.add("", static_cast<double>(alarms.size()));
    out.begin("alarm", "1 for each of those.");
    for (const Alarm& alarm : alarms) {
        out.add(label("kind", std::string(name_of(alarm.kind))) + label("subject", alarm.subject) +
                    label("severity", std::string(alarm.severity())),
                1);
    }
    return out.text();
}

}  // namespace cellflow::web
