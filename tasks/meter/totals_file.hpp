#pragma once

#include <filesystem>

#include "proto/frame.hpp"

/// The TOML file in which one meter's totals are saved. The save before it is kept as NAME.totals.toml.previous.
///
///   format                  3
///   mass_kg, volume_m3      the two main totals
///   skipped_s, last_time_s  the time that was left out, and the data time of the last row
///   next_sequence           only before the first row after a reset: the number of the trigger's next frame. After a
///                           crash, it tells whether frames were missed
///   final                   true only if the task stopped cleanly
///   totals                  for each total:
///     name, unit, status    the unit is SI
///     value                 for any but the two main totals
///     magnitude             the integral of the rate's magnitude
///     causes                each cause of doubt, with `amount` if it has a bound, `seconds` and `first_s`
///     largest_rate          of the last rows; it bounds what a crash may have cost
///
/// Format 2 had no doubt, so a total that it saved as uncertain stays so until its reset. Format 1 had no `totals`, and
/// does not say why time was skipped, so with skipped time it is read as `uncertain gap`.
namespace cellflow {

std::string totals_file_text(const MeterTotals& totals);

/// Reads every format up to this release's. Throws InputError if the file is damaged, and std::runtime_error if its
/// format is newer.
MeterTotals read_totals_file(const std::filesystem::path& file);

}  // namespace cellflow
