#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "tasks/lib/engine/meter_runner.hpp"

/// The part of a MeterRunner that gives the evaluated rows to the integrator, and puts its totals into the frame.
namespace cellflow {

void MeterRunner::integrate(std::span<const std::int64_t> time_ns) {
    std::size_t holding = 0;
    std::size_t ordinary_end = 0;
    for (std::size_t row = 0; row < time_ns.size();) {
        const bool counts = is_counted(time_ns[row]);
        if (counts) integrate_row(time_ns[row], row);
        for (; holding < holdings_.size() && holdings_[holding].holding.row == row; ++holding) {
            const InputHolding& found = holdings_[holding];
            if (counts) integrator_.take_holding(found.holding, *found.cause, costs_.differences(holding));
            if (publishes_holdings) publish_holding(found, costs_.differences(holding));
        }
        integrator_.finish_row();
        show_totals(row, 1, {});
        if (++row > ordinary_end)
            ordinary_end = end_of_ordinary_rows(
                time_ns, row, holding < holdings_.size() ? holdings_[holding].holding.row : time_ns.size());
        // For fewer rows, the shortcut saves no time.
        constexpr std::size_t least_rows = 3;
        if (counts && row + least_rows <= ordinary_end) row += integrate_ordinary_rows(time_ns, row, ordinary_end);
    }
}

void MeterRunner::integrate_row(std::int64_t time_ns, std::size_t row) {
    Block& rows = evaluator_.rows();
    channels_->read(rows, row, row_.values);
    row_.time_ns = time_ns;
    statuses_.describe(*meter_.model, *channels_, rows, row, row_);
    integrator_.take_row(row_, rows.time_of(row));
}

/// The first row from `first` on that is not good or not ordinary, or else `end`.
std::size_t MeterRunner::end_of_ordinary_rows(std::span<const std::int64_t> time_ns, std::size_t first,
                                              std::size_t end) {
    Block& rows = evaluator_.rows();
    const std::span<const Flags> flags = statuses_.of_whole_rows(rows);
    for (std::size_t row = first; row < end; ++row) {
        const RowTime time = rows.time_of(row);
        if ((flags[row] & flag::quality_bits) != 0 || !time.is(RowTime::Kind::ordinary) || time.doubtful_ns != 0 ||
            !is_counted(time_ns[row]))
            end = row;
    }
    for (const TotalledRate& total : meter_.model->totals.rates) {
        const double* const rates = rows[total.rate].data();
        end = std::find_if(rates + first, rates + end, [](double rate) { return !std::isfinite(rate); }) - rates;
    }
    return end;
}

/// Returns how many of the rows from `first` to `end` the integrator has taken at once.
std::size_t MeterRunner::integrate_ordinary_rows(std::span<const std::int64_t> time_ns, std::size_t first,
                                                 std::size_t end) {
    // These are only places to work in, so all the meters of a thread share them.
    thread_local std::vector<const double*> columns;
    thread_local std::vector<std::array<double, Block::capacity>> gated;
    thread_local std::vector<RunningTotal> running;
    const Block& rows = evaluator_.rows();
    const std::size_t totals = meter_.model->totals.rates.size();
    columns.resize(channels_->size());
    gated.resize(std::max(gated.size(), totals));
    running.resize(std::max(running.size(), totals));
    for (std::size_t k = 0; k < columns.size(); ++k) {
        const auto& [slot, gate, is_level] = channels_->all[k];
        for (std::size_t row = first - 1; gate && row < end; ++row) gated[k][row] = channels_->value(rows, k, row);
        columns[k] = (gate ? gated[k].data() : rows[slot].data()) + first - 1;
    }
    const std::span<RunningTotal> shown_totals = std::span(running).first(total_columns_.empty() ? 0 : totals);
    const std::size_t taken =
        integrator_.take_ordinary_rows(time_ns.subspan(first - 1, end - first + 1), columns, shown_totals);
    show_totals(first, taken, shown_totals);
    return taken;
}

void MeterRunner::publish_holding(const InputHolding& found, std::span<const double> differences) {
    Holding& holding = frame_.holdings.emplace_back(found.holding);
    holding.input = found.cause->substr(cause::held_prefix.size());
    holding.row += static_cast<std::uint32_t>(frame_.rows());
    for (std::size_t k = 0; k < frame_.columns.size(); ++k) {
        const IntervalOutput& each = channels_->outputs[k];
        const bool is_plain = each.output.kind == Output::Kind::plain;
        holding.differences.push_back(is_plain ? differences[each.channel] / each.output.unit.scale : 0);
    }
}

/// Without `running`, these rows of the block show the totals as they now stand.
void MeterRunner::show_totals(std::size_t first, std::size_t count, std::span<const RunningTotal> running) {
    using Kind = IntervalOutput::Kind;
    const Totals& totals = integrator_.totals();
    for (const std::size_t k : total_columns_) {
        const IntervalOutput& each = channels_->outputs[k];
        const std::size_t total = each.channel;
        const std::span<const Flags> row_flags =
            statuses_.of(*meter_.model, each.output, evaluator_.rows()).subspan(first, count);
        const bool runs = each.kind == Kind::total && !running.empty();
        const double now = each.kind == Kind::total   ? totals.value(total)
                           : each.kind == Kind::doubt ? totals.doubt_amount(total)
                                                      : totals.skipped_time();
        Column& column = frame_.columns[k];
        const std::size_t first_row = frame_.rows() + first;
        for (std::size_t i = 0; i < count; ++i)
            column.values[first_row + i] =
                shown(each.output.unit.from_si(runs ? running[total].value[i] : now), row_flags[i]);
        if (each.kind != Kind::total || (runs && totals.doubt_amount(total) == 0)) continue;
        for (std::size_t i = 0; i < count; ++i) {
            const Flags own = totals.flags_at(total, runs ? running[total].magnitude[i] : totals.magnitude(total)) |
                              flag_if(is_bad(row_flags[i]), row_flags[i] & flag::bad_bits);
            if (own != 0) append_flags(column.flags, first_row + i, {&own, 1});
        }
    }
}

}  // namespace cellflow
