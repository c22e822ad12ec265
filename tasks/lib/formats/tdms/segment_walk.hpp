#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/binary_file.hpp"

namespace cellflow::tdms {

inline constexpr std::uint32_t string_type = 0x20;
inline constexpr std::uint32_t time_type = 0x44;

/// The properties in which writers put a channel's unit. The first is the standard one.
inline constexpr std::string_view unit_properties[] = {"unit_string", "NI_UnitDescription", "Unit", "unit", "Units",
                                                       "units"};

/// A time is kept as Unix nanoseconds.
using Property = std::variant<double, std::string, std::int64_t>;
using Properties = std::map<std::string, Property, std::less<>>;

/// Returns Unix nanoseconds, or nothing for a time that a frame cannot hold.
std::optional<std::int64_t> time_at(std::string_view bytes, bool is_big_endian);

/// How an object's values lie in each chunk of a segment.
struct RawIndex {
    std::uint32_t type = 0;
    std::uint64_t count = 0;
    std::uint64_t value_size = 0;
    std::uint64_t chunk_bytes = 0;
    std::optional<NumberLayout> number;  ///< not set for a string, a time or a type that is not implemented
    std::string refusal;

    bool is_daqmx = false;
    std::size_t buffer = 0;
    std::vector<std::uint32_t> buffer_widths;
    std::uint32_t scale_id = 0;
};

/// An object's values in the whole chunks of one segment, or in its shorter last chunk.
struct Run {
    std::uint64_t offset = 0;  ///< in the file
    std::uint64_t count = 0;
    std::uint64_t per_chunk = 0;
    std::uint64_t chunk_bytes = 0;
    std::uint64_t stride = 0;
    std::uint64_t value_size = 0;
    NumberLayout number;

    std::uint64_t offset_of(std::uint64_t value) const {
        return offset + value / per_chunk * chunk_bytes + value % per_chunk * stride;
    }
};

/// The file, a group or a channel.
struct Object {
    std::string path;
    Properties properties;  ///< only those for time, unit and scaling
    std::optional<RawIndex> index;
    bool is_listed = false;
    bool has_data = false;
    std::uint64_t offset = 0;  ///< of its first value in a chunk
    std::uint64_t stride = 0;  ///< from one value to the next
    std::uint64_t values_so_far = 0;
    Run first_run;
    Run last_run;
    bool has_changed_increment = false;
    bool has_changed_start = false;
    bool has_changed_meaning = false;  ///< its unit or its scale
};

/// Goes through a file's segments, and keeps the list of objects as each segment leaves it. Its memory does not grow
/// with the number of segments. Every call may throw InputError.
class SegmentWalk {
public:
    SegmentWalk(BinaryFile& file, bool keeps_properties) : file_(file), keeps_properties_(keeps_properties) {}

    /// Returns false after the last segment that can be read.
    bool next();
    /// An object's values in the present segment. The objects are numbered in the order of their first mention.
    std::array<Run, 2> runs_of(std::size_t number) const;
    /// The objects that may have values in the present segment.
    const std::vector<std::size_t>& listed() const { return list_; }
    /// Adds the present segment's values to each object's `values_so_far`.
    void count_values();

    const std::vector<Object>& objects() const { return objects_; }
    /// Why the walk has ended early, or has lost the end of the last segment.
    const std::string& damage() const { return damage_; }

private:
    class Fields;

    void read_object(Fields& fields);
    RawIndex read_index(Fields& fields, std::uint32_t kind) const;
    void read_properties(Fields& fields, Object& object);
    void lay_out_chunk();
    void lay_out_daqmx_chunk();
    void judge_last_chunk(std::uint64_t segment);
    void spend(std::uint64_t work);

    BinaryFile& file_;
    bool keeps_properties_;
    std::vector<Object> objects_;
    std::map<std::string, std::size_t> numbers_;  ///< by path
    std::vector<std::size_t> list_;
    std::uint64_t next_segment_ = 0;
    std::uint64_t data_offset_ = 0;
    std::uint64_t data_bytes_ = 0;
    std::uint64_t chunk_bytes_ = 0;
    bool is_big_endian_ = false;
    bool is_interleaved_ = false;
    bool has_short_chunk_ = false;  ///< the last chunk has the same share of every object's values
    std::uint64_t work_ = 0;
    std::size_t property_count_ = 0;
    std::string damage_;
};

}  // namespace cellflow::tdms
