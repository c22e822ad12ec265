#include "tasks/web/observer.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/display/cell_health.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/web/metrics.hpp"

namespace cellflow::web {
namespace {

std::int64_t wall_ms() { return wall_clock_ns() / 1'000'000; }

/// `text` is the value as people read it.
Json named_value(std::string_view name, double value, std::string_view unit, const std::string& text) {
    return Json::object().set("name", name).set("value", value).set("unit", unit).set("text", text);
}

Json si_value(std::string_view name, double value, Quantity quantity) {
    return named_value(name, value, si_unit(quantity), number_text(value));
}

Json meter_json(const MeterView& view, const Cell& cell) {
    const CellMeter& meter = *view.meter;
    Json outputs = Json::list();
    for (const MeterView::Value& each : view.values)
        outputs.add(named_value(each.name, each.value, each.unit, each.text()));
    Json totals = Json::list();
    for (const MeterView::TotalView& each : view.totals) {
        Json total = named_value(each.name, each.value, each.unit, each.text()).set("status", total_status(each.flags));
        totals.add(set_doubt(total, each.doubt).set("status_text", status_with_doubt(each.flags, each.doubt, cell)));
    }
    Json sources = Json::list();
    for (const Reading& reading : meter.model->inputs.readings) {
        if (!reading.source) continue;
        sources.add(Json::object()
                        .set("input", reading.name)
                        .set("stream", reading.source->stream)
                        .set("variable", reading.source->variable));
    }
    return Json::object()
        .set("name", meter.name)
        .set("type", meter.type->name)
        .set("task", meter.task)
        .set("state", name_of(view.state))
        .set("reasons", view.reasons)
        .set("suspects", view.suspects)
        .set("cause_text", cause_text(view))
        .set("outputs", outputs)
        .set("totals", totals)
        .set("replayed", view.replayed)
        .set("time", view.time)
        .set("age", view.age)
        .set("rate", view.rate)
        .set("sources", sources)
        .set("depth", static_cast<std::int64_t>(meter.depth));
}

/// The inputs and results of the meter's last row. They have no values if that row is not current.
Json factors_json(MeterRunner& runner, bool current) {
    Evaluator& evaluator = runner.evaluator();
    const Model& model = evaluator.model();
    Block& rows = evaluator.rows();
    const std::size_t last = rows.size() - 1;
    current = current && runner.counts().rows > 0;
    Json inputs = Json::list();
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const Reading& reading = model.inputs.readings[r];
        inputs.add(si_value(reading.name, current ? rows[reading.slot][last] : no_value, reading.quantity)
                       .set("source", reading.source ? reading.source->name() : "constant")
                       .set("reasons", reason_names(current ? rows.reading_flags(r)[last] : 0)));
    }
    Json factors = Json::list();
    for (const auto& [variable, slot] : model.results) {
        factors.add(si_value(variable.name, current ? evaluator.result(slot, last) : no_value, variable.quantity));
    }
    Json method = Json::list();
    for (const auto& [label, text] : model.description) method.add(Json::list().add(label).add(text));
    return Json::object().set("inputs", inputs).set("factors", factors).set("method", method);
}

}  // namespace

void Observer::adopt(const std::shared_ptr<const Cell>& cell) {
    const CellSource source = CellSource::parse(cell->text, cell->name, cell->folder);
    auto explained = std::make_shared<const Cell>(build_cell(source, builtin_types(), Purpose::explain));
    const std::lock_guard lock(mutex_);
    cell_ = cell;
    trends_.adopt(*cell);
    if (factor_engine_) return factor_engine_->reload(explained);
    factor_engine_ = std::make_unique<Engine>(explained, Engine::Options{}, [](const std::string&, const Frame&) {});
}

std::set<std::string> Observer::streams() const {
    const std::lock_guard lock(mutex_);
    std::set<std::string> names = LatestResults::streams_of(*cell_);
    for (std::string& stream : factor_engine_->streams()) names.insert(std::move(stream));
    names.merge(LatestSamples::measured_streams(*cell_));
    return names;
}

void Observer::take(const ReceivedFrame& received) {
    const std::lock_guard lock(mutex_);
    if (const CellMeter* meter = cell_->find(received.stream)) {
        trends_.take(meter->name, received.frame, wall_ms(), !latest_.is_current(*meter, Clock::now()));
        latest_.take(received, Clock::now());
    } else if (received.frame.event.mark) {
        points_.take(received.frame.event, *cell_);
    } else {
        samples_.take(received, *cell_, Clock::now());
        factor_engine_->take(received.stream, received.frame);
    }
}

void Observer::take_health(const Peers& peers) {
    const std::lock_guard lock(mutex_);
    health_ = health_table(peers, *cell_, Clock::now());
    latest_.take_reports(peers);
    alarms_ = cell_alarms(peers, health_, Clock::now(), wall_clock_ns());
    open_intervals_.clear();
    for (const Health& process : health_) {
        for (const Mark& mark : process.open_intervals) open_intervals_.insert(mark.name);
    }
    connected_ = health_[0].is_running();
}

std::string Observer::values() const {
    const std::lock_guard lock(mutex_);
    Json meters = Json::list();
    const std::vector<MeterView> views = latest_.views(*cell_, health_, Clock::now());
    for (const MeterView& view : views) meters.add(meter_json(view, *cell_));
    const CellHealth overall = cell_health(*cell_, connected_, alarms_, views);
    Json tasks = Json::list();
    for (const Health& health : health_) tasks.add(to_json(health));
    Json measured = Json::list();
    for (const SampleView& view : samples_.measured_views(*cell_, Clock::now()))
        measured.add(named_value(view.variable.name(), view.value, view.unit, view.text())
                         .set("state", name_of(view.state))
                         .set("age", view.age));
    Json all = Json::object();
    all.set("cell", cell_->name)
        .set("revision", fmt::format("{:016x}", fingerprint(cell_->text)))
        .set("connected", connected_)
        .set("health", Json::object().set("state", name_of(overall.state)).set("text", overall.sentence))
        .set("now_ms", wall_ms())
        .set("meters", meters)
        .set("tasks", tasks)
        .set("links", to_json(links_of(health_)))
        .set("measured", measured)
        .set("open_intervals", std::vector(open_intervals_.begin(), open_intervals_.end()))
        .set("points_revision", points_.revision());
    add_alarms(alarms_, *cell_, all);
    return all.text();
}

std::optional<std::string> Observer::trend(const std::string& meter, const std::string& output,
                                           std::int64_t since_ms) const {
    std::unique_lock lock(mutex_);
    const auto points = trends_.points(meter, output, since_ms, wall_ms());
    lock.unlock();
    return points ? std::optional(points->text()) : std::nullopt;
}

std::optional<std::string> Observer::factors(const std::string& meter) const {
    const std::lock_guard lock(mutex_);
    std::optional<std::string> text;
    for (const EngineMeter& local : factor_engine_->meters()) {
        MeterRunner& runner = local.latest();
        if (runner.meter().name == meter)
            text = factors_json(runner, latest_.is_current(runner.meter(), Clock::now())).text();
    }
    return text;
}

std::string Observer::points() const {
    const std::lock_guard lock(mutex_);
    return points_.json();
}

std::string Observer::metrics() const {
    const std::lock_guard lock(mutex_);
    return prometheus_text(cell_->name, latest_.views(*cell_, health_, Clock::now()), health_, alarms_.current);
}

}  // namespace cellflow::web
