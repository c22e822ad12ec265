#include "tasks/lib/advice/variable_traces.hpp"

namespace cellflow {

void VariableTraces::add(const Reading& reading, const UnitContext& units) {
    const auto& [stream, name] = reading.source.value();
    const StreamSettings* settings = cell_.find(stream) == nullptr ? &cell_.settings_of(stream) : nullptr;
    variables_[stream].try_emplace(name, Variable{{reading, units, settings}});
}

std::string VariableTraces::take(const std::string& stream, const Frame& frame) {
    const auto found = variables_.find(stream);
    if (found == variables_.end()) return "";
    const std::int64_t shift_ns =
        cell_.find(stream) != nullptr ? 0 : cell_.settings_of(stream).time_offset_ns - frame.applied_offset_ns;
    std::string problem;
    for (auto& [name, variable] : found->second) {
        variable.reader.open(frame, problem);
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            if (variable.reader.has_sample(row))
                variable.trace.take(variable.reader.sample(shifted(frame.time_ns[row], shift_ns), row));
        }
        if (frame.end) variable.trace.finish();
    }
    return problem;
}

}  // namespace cellflow
