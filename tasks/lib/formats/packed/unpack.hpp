#pragma once

#include <cstdint>
#include <string>

#include "conversions/error.hpp"
#include "tasks/lib/formats/text/warnings.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// The contents of a compressed file, unpacked while they are read. A file that is cut short gives what it has, up to
/// its last whole line, with a warning.
ByteSource unpack_gzip(ByteSource packed, const Warn& warn);
ByteSource unpack_zstd(ByteSource packed, const Warn& warn);

/// Throws InputError if so few bytes have given so many that they cannot be a log.
void check_unpacked_size(const std::string& file, std::uint64_t packed, std::uint64_t unpacked);

}  // namespace cellflow
