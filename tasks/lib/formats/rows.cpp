#include "tasks/lib/formats/rows.hpp"

#include <algorithm>

namespace cellflow {

void copy_rows(const Frame& whole, std::size_t first, std::size_t last, Frame& part) {
    const auto copy = [&](const auto& from, auto& to) {
        to.clear();
        if (!from.empty()) to.assign(from.data() + first, from.data() + last);
    };
    copy(whole.time_ns, part.time_ns);
    part.columns.resize(whole.columns.size());
    for (std::size_t i = 0; i < whole.columns.size(); ++i) {
        part.columns[i].name = whole.columns[i].name;
        part.columns[i].unit = whole.columns[i].unit;
        part.columns[i].is_total = whole.columns[i].is_total;
        copy(whole.columns[i].values, part.columns[i].values);
        copy(whole.columns[i].flags, part.columns[i].flags);
    }
    for (const auto list : {&Frame::faults, &Frame::limits}) {
        (part.*list).resize((whole.*list).size());
        for (std::size_t i = 0; i < (whole.*list).size(); ++i) {
            (part.*list)[i].input = (whole.*list)[i].input;
            copy((whole.*list)[i].flags, (part.*list)[i].flags);
        }
    }
    const bool final = last == whole.rows();
    part.sequence = whole.sequence;
    part.dates = whole.dates;
    part.replayed = whole.replayed;
    part.restart = whole.restart && first == 0;
    part.source_runs_on = whole.source_runs_on && first == 0;
    part.end = whole.end && final;
    part.complete_until_ns = final ? whole.complete_until_ns : std::min(whole.complete_until_ns, part.time_ns.back());
    part.event = whole.event;
    copy(whole.row_flags, part.row_flags);
    part.applied_offset_ns = whole.applied_offset_ns;
    part.same_time_streams.clear();
    if (final || part.time_ns.back() == whole.time_ns.back()) part.same_time_streams = whole.same_time_streams;
}

void add_new_columns(const Frame& frame, std::vector<Column>& columns) {
    for (std::size_t i = 0; i < frame.columns.size() && columns.size() < max_columns; ++i) {
        const Column& column = frame.columns[i];
        const auto same = [&](const Column& known) { return known.name == column.name && known.unit == column.unit; };
        if ((i < columns.size() && same(columns[i])) || std::ranges::any_of(columns, same)) continue;
        columns.push_back({.name = column.name, .unit = column.unit, .is_total = column.is_total});
    }
}

}  // namespace cellflow
