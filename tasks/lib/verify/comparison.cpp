#include "tasks/lib/verify/comparison.hpp"

#include <algorithm>
#include <utility>

#include "conversions/text.hpp"
#include "tasks/lib/engine/history.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {
namespace {

bool same_layout(const std::vector<Column>& a, const std::vector<Column>& b) {
    return std::ranges::equal(a, b, [](const Column& x, const Column& y) {
        return x.name == y.name && x.unit == y.unit && x.is_total == y.is_total;
    });
}

Integrator::Setup two_plain_totals(TotalSettings settings) {
    const auto channels = std::make_shared<Channels>();
    channels->all.resize(2);
    settings.rates.assign(2, {});
    return {channels, std::move(settings)};
}

}  // namespace

FlowTotals::FlowTotals(TotalSettings settings) : integrator_(two_plain_totals(std::move(settings))) {
    rows_.timeline.change_settings(
        {.reports_on_change = integrator_.totals().settings().integration == Integration::hold});
}

void FlowTotals::add(std::int64_t time_ns, double recorded, double recomputed, bool restarts) {
    static const Reasons lacks_value{"invalid"};
    const bool is_sound = std::isfinite(recorded + recomputed);
    if (restarts) {
        finish();
        rows_.timeline.restart();
    }
    rows_.take(time_ns,
               {time_ns, flag_if(!is_sound, flag::invalid), is_sound ? nullptr : &lacks_value, {recorded, recomputed}},
               std::bind_front(&Integrator::take_row, &integrator_));
}

void FlowTotals::finish() { rows_.stop_waiting(std::bind_front(&Integrator::take_row, &integrator_)); }

void Comparison::describe(UnitContext units, TotalSettings totals, bool remembers) {
    units_ = std::move(units);
    total_settings_ = std::move(totals);
    remembers_ = remembers;
}

void Comparison::note_start() {
    if (outcome_.same + outcome_.different + outcome_.unsupported == 0) outcome_.joined_midway = false;
    started_ = true;
}

void Comparison::add_changes_to(MeterTotals& saved) const {
    for (Total& total : saved.totals) {
        if (const auto change = total_changes_.find(total.name); change != total_changes_.end())
            total.value += change->second;
    }
}

void Comparison::add(const Frame& frame, Side Sides::*which) {
    Sides& sides = sides_[frame.replayed ? 1 : 0];
    Side& side = sides.*which;
    if (!side.columns || !same_layout(*side.columns, frame.columns)) {
        std::vector<Column> layout;
        layout.reserve(frame.columns.size());
        for (const Column& column : frame.columns)
            layout.push_back({.name = column.name, .unit = column.unit, .is_total = column.is_total});
        side.columns = std::make_shared<const std::vector<Column>>(std::move(layout));
    }
    outcome_.dates |= frame.dates;
    for (std::size_t i = 0; i < frame.rows(); ++i) {
        Row& row = side.rows.emplace_back(
            Row{frame.time_ns[i], {}, row_flags(frame, i), "", frame.replayed, frame.restart && i == 0, side.columns});
        if (row.flags != 0) row.status = row_status(frame, i);
        if (has_totals(frame.columns)) row.total_status = total_status(flags_of_totals(frame, i));
        for (const Column& column : frame.columns) row.values.push_back(column.values[i]);
    }
    pair_up(sides.recorded.rows, sides.recomputed.rows);
}

void Comparison::pair_up(std::deque<Row>& recorded, std::deque<Row>& recomputed) {
    for (; !recorded.empty() && (!recomputed.empty() || recorded.size() > max_held_samples); recorded.pop_front()) {
        const auto twin = std::ranges::find(recomputed, recorded.front().time_ns, &Row::time_ns);
        if (twin == recomputed.end()) {
            ++outcome_.unsupported;
            continue;
        }
        compare(recorded.front(), *twin);
        outcome_.not_recorded += twin - recomputed.begin();
        recomputed.erase(recomputed.begin(), twin + 1);
    }
    for (; recomputed.size() > max_held_samples; recomputed.pop_front()) ++outcome_.not_recorded;
}

double Comparison::recomputed_value(const Row& recomputed, const Column& wanted) const {
    const auto index = find_named(*recomputed.columns, wanted.name);
    if (!index) return no_value;
    const std::string& unit = (*recomputed.columns)[*index].unit;
    if (unit == wanted.unit) return recomputed.values[*index];
    const auto to = find_unit(wanted.unit, units_);
    const auto from = to ? find_unit(unit, to->quantity, units_) : std::nullopt;
    return from ? to->from_si(from->to_si(recomputed.values[*index])) : no_value;
}

Comparison::Difference& Comparison::difference_of_output(const Column& column) {
    for (auto& [name, difference] : outcome_.outputs) {
        if (name == column.name && difference.unit == column.unit) return difference;
    }
    Difference& difference = outcome_.outputs.emplace_back(column.name, Difference{column.unit}).second;
    if (const auto total_unit = column.is_total ? find_unit(column.unit, units_) : std::nullopt)
        difference.total_to_si = total_unit->scale;
    if (column.name != "mass_flow" && column.name != "volume_flow") return difference;
    const auto unit = find_unit(column.unit, column.name == "mass_flow" ? Quantity::mass_flow : Quantity::volume_flow);
    if (unit) difference.to_si = unit->scale;
    if (unit) difference.totals = {FlowTotals(total_settings_), FlowTotals(total_settings_)};
    return difference;
}

/// Whether the recorded and the recomputed value agree. Values must be exactly equal. The exception is a total that
/// began before the recording, for which only the increase can be compared.
bool Comparison::agrees(const Column& column, const Row& recorded, double was, double is) {
    if (was == is || (std::isnan(was) && std::isnan(is))) return true;
    const bool is_total = column.is_total || column.name == "total_mass" || column.name == "total_volume" ||
                          column.name == "skipped_time";
    if (!is_total || started_ || std::isnan(was - is)) return false;
    const double offset =
        total_offsets_.try_emplace(column.name + (recorded.replayed ? "*" : ""), was - is).first->second;
    return std::abs(was - is - offset) <= 1e-12 * std::max(std::abs(was), std::abs(is));
}

void Comparison::compare(const Row& recorded, const Row& recomputed) {
    const std::vector<Column>& columns = *recorded.columns;
    bool same = recorded.status == recomputed.status;
    const bool lacks_input = !started_ && !same && has(recomputed.flags, flag::missing);
    // A row cannot be verified if it depends on input from before the recording. A filter that started later converges
    // only gradually on the recorded values, and the last bits of a moving mean never agree.
    if (lacks_input || (!started_ && remembers_)) {
        total_offsets_.clear();
        ++outcome_.unsupported;
        return;
    }
    // A total that began before the recording has a status from then.
    if (started_ && compares_total_status_ && !recorded.total_status.empty() && !recomputed.total_status.empty())
        same &= recorded.total_status == recomputed.total_status;
    outcome_.other_status += same ? 0 : 1;
    for (std::size_t k = 0; k < columns.size(); ++k) {
        const double was = recorded.values[k];
        const double is = recomputed_value(recomputed, columns[k]);
        Difference& difference = difference_of_output(columns[k]);
        if (!std::isnan(was)) difference.last_recorded = was;
        if (!std::isnan(is)) difference.last_recomputed = is;
        if (difference.total_to_si && started_ && !recorded.replayed && !std::isnan(is - was))
            total_changes_[columns[k].name] = (is - was) * *difference.total_to_si;
        if (difference.to_si) {
            difference.totals[recorded.replayed ? 1 : 0].add(recorded.time_ns, was * *difference.to_si,
                                                             is * *difference.to_si, recorded.restart);
        }
        if (agrees(columns[k], recorded, was, is)) continue;
        same = false;
        ++difference.rows;
        difference.one_sided_rows += std::isnan(was) || std::isnan(is) ? 1 : 0;
        if (std::abs(is - was) > std::abs(difference.largest)) difference.largest = is - was;
        if (was != 0 && std::abs(is / was - 1) > std::abs(difference.largest_share))
            difference.largest_share = is / was - 1;
    }
    ++(same ? outcome_.same : outcome_.different);
    if (!same && !outcome_.first_difference_ns) outcome_.first_difference_ns = recorded.time_ns;
}

const Comparison::Outcome& Comparison::finish() {
    for (Sides& sides : sides_) {
        outcome_.unsupported += std::exchange(sides.recorded.rows, {}).size();
        outcome_.not_recorded += std::exchange(sides.recomputed.rows, {}).size();
    }
    for (auto& [name, difference] : outcome_.outputs) std::ranges::for_each(difference.totals, &FlowTotals::finish);
    return outcome_;
}

}  // namespace cellflow
