#pragma once

#include <filesystem>

#include "proto/frame.hpp"

/// The file in which one meter's totals are saved. docs/totals.md lists its keys.
namespace cellflow {

std::string totals_file_text(const MeterTotals& totals);

/// Reads every format up to this release's. Throws InputError if the file is damaged, and std::runtime_error if its
/// format is newer.
MeterTotals read_totals_file(const std::filesystem::path& file);

}  // namespace cellflow
