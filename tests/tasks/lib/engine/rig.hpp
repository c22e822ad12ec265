#pragma once

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/frames.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {

/// One meter's rows so far.
struct Results {
    std::vector<double> seconds;
    std::map<std::string, std::vector<double>> values;
    std::vector<std::string> statuses;
    std::vector<std::string> total_statuses;
    std::vector<std::string> lines;  ///< all of each row, to the last bit
    int ends = 0;

    void add(const Frame& frame) {
        ends += frame.end ? 1 : 0;
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            seconds.push_back(to_seconds(frame.time_ns[row]));
            statuses.push_back(row_status(frame, row));
            total_statuses.push_back(total_status(flags_of_totals(frame, row)));
            std::string& line =
                lines.emplace_back(fmt::format("{} {} {}", frame.time_ns[row], statuses.back(), total_statuses.back()));
            for (const Column& column : frame.columns) {
                values[column.name].push_back(column.values[row]);
                line += fmt::format(" {}", column.values[row]);
            }
        }
    }

    /// A column as text, in which NaN equals NaN: "1 2 nan".
    std::string operator[](const std::string& column) {
        std::vector<std::string> words;
        for (const double value : values[column]) words.push_back(fmt::format("{:.12g}", value));
        return joined(words, " ");
    }
};

/// An engine, and all that it has given.
struct Rig {
    explicit Rig(const std::string& cell, Engine::Options options = {})
        : engine(std::make_shared<const Cell>(cell_of(cell)), std::move(options),
                 [this](const std::string& stream, const Frame& frame) {
                     results[stream].add(frame);
                     sent.push_back({stream, frame});
                 }) {}

    /// Returns what was wrong with the frame.
    std::string take(const std::string& stream, const Frame& frame) {
        const FrameProblems& problems = engine.take(stream, frame);
        return problems.malformed + problems.timing;
    }
    void reload(const std::string& cell) { engine.reload(std::make_shared<const Cell>(cell_of(cell))); }
    void event(const Frame& frame) { take(std::string(event_stream), frame); }
    /// Takes the frame, and then computes the rows that wait.
    void take_last(const std::string& stream, const Frame& frame) {
        take(stream, frame);
        engine.flush();
    }

    const Totals& totals(const std::string& meter) const { return engine.meter(meter).live->totals(); }

    Results& operator[](const std::string& meter) { return results[meter]; }

    std::map<std::string, Results> results;
    std::vector<Message> sent;
    Engine engine;
};

/// A meter that publishes `value = expression`, of inputs without a unit.
inline std::string formula_meter(const std::string& name, const std::string& inputs, const std::string& expression,
                                 const std::string& more = "") {
    return fmt::format(
        "[meter.{}]\ntype = 'formula'\ninputs = {{ {} }}\nformulas.value = {{ expression = '{}', unit = '1' }}\n{}\n",
        name, inputs, expression, more);
}

/// A meter whose mass flow in kg/s is `expression`, of the input `x` and any in `inputs`.
inline std::string flow_meter(const std::string& name, const std::string& task, const std::string& expression = "x",
                              const std::string& inputs = "") {
    return fmt::format(
        "[meter.{}]\ntype = 'formula'\ntask = '{}'\ninputs.x = {{ from = 'daq.x', as = 'kg/s' }}\n{}\n"
        "formulas.mass_flow = {{ expression = '{}', unit = 'kg/s' }}\noutputs = ['mass_flow', 'total_mass', "
        "'skipped_time']\n",
        name, task, inputs, expression);
}

/// Samples of `x` for a `flow_meter`.
inline Frame flow_rows(const std::vector<double>& seconds, const std::vector<double>& kg_per_s) {
    return frame_of(seconds, {{"x", "kg/s", kg_per_s}});
}

inline Frame replayed(Frame frame) {
    frame.replayed = true;
    return frame;
}

}  // namespace cellflow::testing
