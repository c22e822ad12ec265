#include "tasks/lib/formats/tdms/segment_walk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "conversions/text.hpp"
#include "tasks/lib/formats/channels/channel_file.hpp"

namespace cellflow::tdms {
namespace {

using Kind = NumberLayout::Kind;
__extension__ using Wide = unsigned __int128;

constexpr std::uint64_t lead_in_size = 28;
constexpr std::uint32_t daqmx_index = 0x1269;
constexpr std::uint32_t digital_index = 0x126A;

std::optional<NumberLayout> number_of_type(std::uint32_t type) {
    if (type >= 1 && type <= 8)
        return NumberLayout{.kind = type <= 4 ? Kind::signed_integer : Kind::unsigned_integer,
                            .bits = 8U << (type - 1) % 4};
    if (type == 9 || type == 10 || type == 0x19 || type == 0x1A)
        return NumberLayout{.kind = Kind::floating, .bits = type % 2 == 1 ? 32U : 64U};
    return type == 0x21 ? std::optional(NumberLayout{}) : std::nullopt;
}

/// DAQmx has codes of its own.
std::optional<NumberLayout> number_of_sample_type(std::uint32_t type) {
    if (type == 8 || type == 9) return number_of_type(type + 1);
    return type < 8 ? number_of_type(type / 2 + (type % 2 == 1 ? 1 : 5)) : std::nullopt;
}

/// 0 for a type that has no fixed size, or is unknown.
std::uint64_t size_of_type(std::uint32_t type) {
    if (const auto number = number_of_type(type)) return number->bytes();
    return type == 0x08000C ? 8 : type == time_type || type == 11 || type == 0x1B || type == 0x10000D ? 16 : 0;
}

}  // namespace

std::optional<std::int64_t> time_at(std::string_view bytes, bool is_big_endian) {
    constexpr std::int64_t from_1904_to_1970 = 2'082'844'800;
    const auto seconds = number_at<std::int64_t>(bytes, is_big_endian ? 0 : 8, is_big_endian);
    const auto fraction = static_cast<double>(number_at<std::uint64_t>(bytes, is_big_endian ? 8 : 0, is_big_endian));
    if (seconds <= 0 || seconds - from_1904_to_1970 >= latest_time_ns / 1'000'000'000)
        return std::nullopt;  // 0 means no time
    return (seconds - from_1904_to_1970) * 1'000'000'000 + std::llround(fraction * 0x1p-64 * 1e9);
}

/// Reads the fields of one segment's metadata.
class SegmentWalk::Fields {
public:
    Fields(BinaryFile& file, std::uint64_t offset, std::uint64_t end, bool is_big_endian)
        : file_(file), offset_(offset), end_(end), is_big_endian_(is_big_endian) {}

    std::string_view bytes(std::uint64_t count, std::uint64_t most_needed = 16) {
        if (count > end_ - offset_)
            refuse("{} is damaged: the TDMS metadata before byte {} is longer than its segment says", file_.name(),
                   end_);
        return file_.at(std::exchange(offset_, offset_ + count), std::min(count, most_needed));
    }
    std::uint32_t u32() { return number_at<std::uint32_t>(bytes(4), 0, is_big_endian_); }
    std::uint64_t u64() { return number_at<std::uint64_t>(bytes(8), 0, is_big_endian_); }
    std::string text() { return std::string(bytes(u32(), longest_name)); }

private:
    BinaryFile& file_;
    std::uint64_t offset_;
    std::uint64_t end_;
    bool is_big_endian_;
};

/// A long list of objects, changed by many tiny segments, could make a small file take very long.
void SegmentWalk::spend(std::uint64_t work) {
    if ((work_ += work) > 10'000'000 + 8 * file_.size())
        refuse("{} has far more segments and channels than data, which is past the limit", file_.name());
}

RawIndex SegmentWalk::read_index(Fields& fields, std::uint32_t kind) const {
    RawIndex index{.type = fields.u32()};
    const std::uint32_t dimension = fields.u32();
    index.count = fields.u64();
    if (dimension != 1 || index.count > std::uint64_t{1} << 40)
        refuse("{} is damaged: a TDMS channel has an impossible size", file_.name());
    index.is_daqmx = kind == daqmx_index || kind == digital_index || kind == 0x1369;
    if (!index.is_daqmx) {
        index.number = number_of_type(index.type);
        index.value_size = size_of_type(index.type);
        if (index.value_size == 0 && index.type != string_type && index.count > 0)
            refuse("{}: the TDMS data type 0x{:X} is not implemented", file_.name(), index.type);
        index.chunk_bytes =
            index.type == string_type ? std::min(fields.u64(), std::uint64_t{1} << 44) : index.count * index.value_size;
        if (!index.number && index.type != time_type)
            index.refusal = "complex and extended numbers are not implemented";
        return index;
    }
    const std::uint32_t scalers = fields.u32();
    for (std::uint32_t i = 0; i < scalers; ++i) {
        index.number = number_of_sample_type(fields.u32());
        index.buffer = fields.u32();
        const std::uint32_t offset = fields.u32();
        if (index.number) index.number->byte_offset = offset;
        fields.bytes(kind == daqmx_index ? 4 : 1);
        index.scale_id = fields.u32();
    }
    const std::uint32_t buffers = fields.u32();
    if (buffers > 256) refuse("{} is damaged: a DAQmx channel has {} buffers", file_.name(), buffers);
    for (std::uint32_t i = 0; i < buffers; ++i)
        index.buffer_widths.push_back(std::min<std::uint32_t>(fields.u32(), 1 << 20));
    if (index.buffer >= buffers) refuse("{} is damaged: a DAQmx channel has no buffer", file_.name());
    if (!index.number || index.number->byte_offset + index.number->bytes() > index.buffer_widths[index.buffer])
        index.refusal = "its DAQmx sample type or place is not known";
    if (scalers != 1) index.refusal = "a DAQmx channel with several scalers is not implemented";
    if (kind != daqmx_index) index.refusal = "DAQmx digital lines are not implemented";
    index.value_size = index.number && index.refusal.empty() ? index.number->byte_offset + index.number->bytes() : 1;
    return index;
}

void SegmentWalk::read_properties(Fields& fields, Object& object) {
    for (std::uint32_t count = fields.u32(); count > 0; --count) {
        const std::string name = fields.text();
        const std::uint32_t type = fields.u32();
        if (type != string_type && type != 0 && size_of_type(type) == 0)
            refuse("{}: the TDMS property type 0x{:X} is not implemented", file_.name(), type);
        const std::string bytes = type == string_type ? fields.text() : std::string(fields.bytes(size_of_type(type)));
        if (!keeps_properties_ || !(name.starts_with("wf_") || name.starts_with("NI_Scal") ||
                                    name.starts_with("NI_Number") || std::ranges::count(unit_properties, name) > 0))
            continue;
        Property value = type == string_type ? bytes : "";
        if (const auto time_ns = type == time_type ? time_at(bytes, is_big_endian_) : std::nullopt) value = *time_ns;
        if (std::optional<NumberLayout> number = number_of_type(type)) {
            number->is_big_endian = is_big_endian_;
            number->read(bytes.data(), 0, {&value.emplace<double>(), 1});
        }
        const auto [known, is_new] = object.properties.try_emplace(name, value);
        if (is_new && ++property_count_ > 1'000'000)
            refuse("{} has more than the limit of a million properties", file_.name());
        const bool has_changed = known->second != value && object.values_so_far > 0;
        object.has_changed_increment |= has_changed && name == "wf_increment";
        object.has_changed_meaning |= has_changed && !name.starts_with("wf_");
        object.has_changed_start |= has_changed && (name == "wf_start_time" || name == "wf_start_offset");
        if (!has_changed || !name.starts_with("wf_start")) known->second = std::move(value);
    }
}

void SegmentWalk::read_object(Fields& fields) {
    const auto [entry, is_new] = numbers_.try_emplace(fields.text(), objects_.size());
    if (is_new) objects_.push_back({entry->first});
    if (objects_.size() > max_channels)
        refuse("{} has more than the limit of {} groups and channels", file_.name(), max_channels);
    Object& object = objects_[entry->second];
    if (!std::exchange(object.is_listed, true)) list_.push_back(entry->second);
    const std::uint32_t kind = fields.u32();
    object.has_data = kind != 0xFFFFFFFF;
    if (object.has_data && kind != 0) {
        RawIndex index = read_index(fields, kind);
        if (object.index && object.index->count > 0 && index.count > 0 &&
            (object.index->type != index.type || object.index->is_daqmx != index.is_daqmx))
            refuse("{} is damaged: the channel {} changes its data type", file_.name(), printable(object.path));
        if (index.refusal.empty() && object.index && object.index->count > 0) index.refusal = object.index->refusal;
        object.has_data = index.count > 0;
        if (object.has_data || !object.index) object.index = std::move(index);
    }
    if (object.has_data && !object.index)
        refuse("{} is damaged: the channel {} refers to an earlier layout, and has none", file_.name(),
               printable(object.path));
    read_properties(fields, object);
}

/// A chunk is each buffer in turn. A buffer is rows, which its channels share.
void SegmentWalk::lay_out_daqmx_chunk() {
    std::map<std::size_t, std::uint64_t> buffer_bytes;
    for (const std::size_t number : list_) {
        const Object& object = objects_[number];
        if (!object.has_data) continue;
        const RawIndex& index = object.index.value();
        if (!index.is_daqmx) refuse("{}: a segment with both DAQmx and ordinary data is not implemented", file_.name());
        buffer_bytes[index.buffer] =
            std::max(buffer_bytes[index.buffer],
                     std::min(index.count * index.buffer_widths[index.buffer], std::uint64_t{1} << 48));
    }
    for (auto& [buffer, bytes] : buffer_bytes)
        chunk_bytes_ += std::exchange(bytes, chunk_bytes_);  // each is now its buffer's offset
    for (const std::size_t number : list_) {
        Object& object = objects_[number];
        if (!object.has_data) continue;
        object.offset = buffer_bytes[object.index->buffer];
        object.stride = object.index->buffer_widths[object.index->buffer];
    }
}

void SegmentWalk::lay_out_chunk() {
    spend(list_.size());
    chunk_bytes_ = 0;
    std::vector<Object*> with_data;
    for (const std::size_t number : list_) {
        if (objects_[number].has_data) with_data.push_back(&objects_[number]);
    }
    if (std::ranges::any_of(with_data, [](const Object* object) { return object->index->is_daqmx; }))
        return lay_out_daqmx_chunk();
    const bool interleaves = is_interleaved_ && with_data.size() > 1;
    std::uint64_t row_bytes = 0;
    for (Object* object : with_data) {
        const RawIndex& index = object->index.value();
        if (interleaves && (index.value_size == 0 || index.count != with_data[0]->index->count))
            refuse("{} is damaged: its interleaved channels have strings, or differ in length", file_.name());
        object->offset = interleaves ? row_bytes : chunk_bytes_;
        row_bytes += index.value_size;
        chunk_bytes_ += index.chunk_bytes;
    }
    for (Object* object : with_data) object->stride = interleaves ? row_bytes : object->index->value_size;
}

bool SegmentWalk::next() {
    const std::uint64_t start = next_segment_;
    if (!damage_.empty() || start == file_.size()) return false;
    const std::string lead_in(file_.at(start, std::min(lead_in_size, file_.size() - start)));
    const auto flags = number_at<std::uint32_t>(lead_in, 4);
    const bool was_interleaved = std::exchange(is_interleaved_, (flags & 0x20) != 0);
    is_big_endian_ = (flags & 0x40) != 0;
    const auto length = number_at<std::uint64_t>(lead_in, 12, is_big_endian_);
    const auto metadata_length = number_at<std::uint64_t>(lead_in, 20, is_big_endian_);
    const std::uint64_t body = start + lead_in_size;
    if (!lead_in.starts_with("TDSm") || !file_.contains(body, metadata_length) || metadata_length > length) {
        damage_ = fmt::format("is cut short or damaged at byte {}, so the end of the log is missing", start);
        return false;
    }
    const bool is_cut = !file_.contains(body, length);
    if (is_cut) damage_ = "is cut short, or was never closed, so the end of the log may be missing";
    next_segment_ = is_cut ? file_.size() : body + length;
    data_offset_ = body + metadata_length;
    data_bytes_ = (flags & 0x08) != 0 ? next_segment_ - data_offset_ : 0;
    if ((flags & 0x02) != 0) {
        for (const std::size_t number : (flags & 0x04) != 0 ? std::exchange(list_, {}) : std::vector<std::size_t>{})
            objects_[number].is_listed = objects_[number].has_data = false;
        Fields fields(file_, body, data_offset_, is_big_endian_);
        for (std::uint32_t count = fields.u32(); count > 0; --count) read_object(fields);
    }
    if ((flags & 0x02) != 0 || was_interleaved != is_interleaved_) lay_out_chunk();
    has_short_chunk_ = false;
    if (!is_cut && data_bytes_ > 0 && (chunk_bytes_ == 0 || data_bytes_ % chunk_bytes_ != 0)) judge_last_chunk(start);
    return true;
}

/// A whole segment may end with a partial chunk. That is clear if its values come row by row, or if it holds the same
/// share of each object's values.
void SegmentWalk::judge_last_chunk(std::uint64_t segment) {
    spend(list_.size());
    const std::uint64_t rest = chunk_bytes_ == 0 ? data_bytes_ : data_bytes_ % chunk_bytes_;
    bool comes_by_rows = chunk_bytes_ > 0;
    has_short_chunk_ = chunk_bytes_ > 0;
    for (const std::size_t number : list_) {
        const Object& object = objects_[number];
        if (!object.has_data || chunk_bytes_ == 0) continue;
        const RawIndex& index = object.index.value();
        comes_by_rows &= object.stride * index.count == chunk_bytes_;
        has_short_chunk_ &= index.value_size > 0 && !index.is_daqmx && Wide{index.count} * rest % chunk_bytes_ == 0;
    }
    has_short_chunk_ &= !comes_by_rows;
    if (comes_by_rows || has_short_chunk_) return;
    damage_ = fmt::format(
        "has a segment at byte {} whose data does not fit its channels, so the end of the log is missing", segment);
    data_bytes_ -= rest;
}

std::array<Run, 2> SegmentWalk::runs_of(std::size_t number) const {
    if (number >= objects_.size() || !objects_[number].has_data || chunk_bytes_ == 0 || objects_[number].stride == 0)
        return {};
    const Object& object = objects_[number];
    const RawIndex& index = object.index.value();
    const std::uint64_t rest = data_bytes_ % chunk_bytes_;
    Run whole{data_offset_ + object.offset,
              data_bytes_ / chunk_bytes_ * index.count,
              index.count,
              chunk_bytes_,
              object.stride,
              index.value_size,
              index.number.value_or(NumberLayout{})};
    whole.number.is_big_endian = is_big_endian_;
    Run last = whole;
    const auto share_of = [&](std::uint64_t all) {
        return static_cast<std::uint64_t>(Wide{all} * rest / chunk_bytes_);
    };
    const std::uint64_t first_end = object.offset + index.value_size;
    last.offset = data_offset_ + data_bytes_ - rest + (has_short_chunk_ ? share_of(object.offset) : object.offset);
    last.count = has_short_chunk_   ? share_of(index.count)
                 : rest < first_end ? 0
                                    : std::min(index.count, (rest - first_end) / object.stride + 1);
    return {whole, last};
}

void SegmentWalk::count_values() {
    if (data_bytes_ == 0) return;
    spend(list_.size());
    for (const std::size_t number : list_) {
        Object& object = objects_[number];
        for (const Run& run : runs_of(number)) {
            if (run.count == 0) continue;
            if (object.values_so_far == 0) object.first_run = run;
            object.last_run = run;
            object.values_so_far += run.count;
        }
    }
}

}  // namespace cellflow::tdms
