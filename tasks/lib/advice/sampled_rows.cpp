#include "tasks/lib/advice/sampled_rows.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/registry/model/evaluator.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/channels.hpp"

namespace cellflow {

void SampledRows::take(std::span<const std::int64_t> time_ns, Block& rows, std::int64_t first_ns,
                       std::int64_t last_ns) {
    std::size_t row = rows_to_skip_;
    for (; row < time_ns.size(); row += stride_) {
        if (is_bad(rows.flags()[row]) || time_ns[row] < first_ns || time_ns[row] > last_ns) continue;
        if (rows.time_of(row).is(RowTime::Kind::outlier)) continue;
        if (times_ns_.size() == most_rows_) drop_every_other_row();
        times_ns_.push_back(time_ns[row]);
        for (const Reading& reading : model_->inputs.readings) readings_.push_back(rows[reading.slot][row]);
    }
    rows_to_skip_ = row - time_ns.size();
}

void SampledRows::drop_every_other_row() {
    const std::size_t readings = model_->inputs.readings.size();
    for (std::size_t row = 1; row < most_rows_ / 2; ++row) {
        times_ns_[row] = times_ns_[2 * row];
        std::copy_n(&readings_[2 * row * readings], readings, &readings_[row * readings]);
    }
    times_ns_.resize(most_rows_ / 2);
    readings_.resize(most_rows_ / 2 * readings);
    stride_ *= 2;
}

/// Rows are evenly spaced, unless their source reports on change.
double SampledRows::weight_of(std::size_t row) const {
    if (model_->totals.integration != Integration::hold) return 1;
    return row + 1 < times_ns_.size() ? std::max(to_seconds(times_ns_[row + 1] - times_ns_[row]), 0.0) : 0;
}

SampledRows::Trial SampledRows::evaluate(std::shared_ptr<const Model> model, const Change& change) const {
    const std::vector<Reading>& readings = model_->inputs.readings;
    const Channels channels(*model_);
    Evaluator evaluator(std::move(model));
    Block& rows = evaluator.rows();
    Trial trial{std::vector<std::vector<double>>(model_->totals.rates.size())};
    std::vector<double> values(readings.size());
    for (std::size_t first = 0; first < times_ns_.size(); first += Block::capacity) {
        rows.resize(std::min(Block::capacity, times_ns_.size() - first));
        for (std::size_t i = 0; i < rows.size(); ++i) {
            std::copy_n(&readings_[(first + i) * readings.size()], readings.size(), values.begin());
            if (change) change(times_ns_[first + i], values);
            for (std::size_t r = 0; r < readings.size(); ++r) {
                rows[readings[r].slot][i] = values[r];
                rows.reading_flags(r)[i] = 0;
            }
        }
        evaluator.evaluate();
        for (std::size_t i = 0; i < rows.size(); ++i) {
            trial.gates.push_back(rows[model_->direction.gate][i]);
            for (std::size_t k = 0; k < trial.amounts.size(); ++k)
                trial.amounts[k].push_back(shown(channels.value(rows, k, i), rows.flags()[i]) * weight_of(first + i));
        }
    }
    return trial;
}

SampledRows::Effect SampledRows::largest_effect(const Trial& whole,
                                                const std::function<double(std::size_t, std::size_t)>& part) const {
    const std::vector<TotalledRate>& totals = model_->totals.rates;
    const auto is_published = [&](const TotalledRate& total) {
        return std::ranges::count(model_->outputs, total.name, &Output::name) > 0;
    };
    const bool publishes_any = std::ranges::any_of(totals, is_published);
    Effect largest;
    for (std::size_t k = 0; k < totals.size(); ++k) {
        double sum = 0;
        double magnitude = 0;
        for (std::size_t row = 0; row < times_ns_.size(); ++row) {
            const double own = part(k, row);
            if (!std::isfinite(own + whole.amounts[k][row])) continue;
            sum += own;
            magnitude += std::abs(whole.amounts[k][row]);
        }
        if (magnitude == 0 || (publishes_any && !is_published(totals[k]))) continue;
        if (largest.total.empty() || std::abs(sum / magnitude) > 1.001 * std::abs(largest.share))
            largest = {totals[k].name, sum / magnitude};
    }
    return largest;
}

}  // namespace cellflow
