#include "tasks/lib/summary/steady_points.hpp"

#include "conversions/status.hpp"
#include "tasks/lib/formats/rows.hpp"

namespace cellflow {

std::vector<Frame> SteadyPoints::frames_for(const std::string& stream, Frame frame) {
    for (Column& column : frame.columns) {
        for (Flags& flags : column.flags) flags = (flags & flag::no_sample) != 0 ? flag::missing : flags;
    }
    if (last_row_ns_ && frame.rows() > 0 && frame.time_ns.back() == last_row_ns_->first) {
        Frame& repeated = repeated_rows_[stream];
        copy_rows(frame, frame.rows() - 1, frame.rows(), repeated);
        repeated.time_ns = {last_row_ns_->second};
        repeated.sequence = 0;
        repeated.same_time_streams.clear();
    }
    if (!frame.end || !repeated_rows_.contains(stream)) return {std::move(frame)};
    return {std::move(repeated_rows_.extract(stream).mapped()), std::move(frame)};
}

}  // namespace cellflow
