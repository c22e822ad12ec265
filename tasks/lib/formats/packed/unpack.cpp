#include "tasks/lib/formats/packed/unpack.hpp"

#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

namespace cellflow {
namespace {

/// One step of a decompressor. It moves `input` past what it has used, and returns the number of bytes that it wrote.
class Inflater {
public:
    virtual ~Inflater() = default;
    virtual std::size_t step(std::string_view& input, std::span<char> output) = 0;

    bool is_between_parts = false;  ///< a file may be several whole compressed files, one after the other
};

class GzipInflater final : public Inflater {
public:
    GzipInflater() { inflateInit2(&stream_, 16 + MAX_WBITS); }
    ~GzipInflater() override { inflateEnd(&stream_); }

    std::size_t step(std::string_view& input, std::span<char> output) override {
        if (is_between_parts) input.remove_prefix(std::min(input.find_first_not_of('\0'), input.size()));  // padding
        if (is_between_parts && input.empty()) return 0;
        stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
        stream_.avail_in = static_cast<uInt>(input.size());
        stream_.next_out = reinterpret_cast<Bytef*>(output.data());
        stream_.avail_out = static_cast<uInt>(output.size());
        const int result = inflate(&stream_, Z_NO_FLUSH);
        if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
            refuse("its gzip data is damaged: {}", stream_.msg != nullptr ? stream_.msg : "");
        input.remove_prefix(input.size() - stream_.avail_in);
        is_between_parts = result == Z_STREAM_END;
        if (is_between_parts) inflateReset(&stream_);
        return output.size() - stream_.avail_out;
    }

private:
    z_stream stream_{};
};

class ZstdInflater final : public Inflater {
public:
    std::size_t step(std::string_view& input, std::span<char> output) override {
        if (is_between_parts && input.empty()) return 0;
        ZSTD_inBuffer in{input.data(), input.size(), 0};
        ZSTD_outBuffer out{output.data(), output.size(), 0};
        const std::size_t result = ZSTD_decompressStream(context_.get(), &out, &in);
        if (ZSTD_isError(result) != 0) refuse("its zstd data is damaged: {}", ZSTD_getErrorName(result));
        input.remove_prefix(in.pos);
        is_between_parts = result == 0;
        return out.pos;
    }

private:
    std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Unpacker final : public ByteProducer {
public:
    Unpacker(ByteSource packed, std::unique_ptr<Inflater> inflater, Warn warn)
        : packed_(std::move(packed)), inflater_(std::move(inflater)), warn_(std::move(warn)) {}

    void produce(std::string& bytes) override {
        constexpr std::size_t longest_held = 1 << 20;
        while (!has_ended_) {
            const std::size_t searched = held_.size();
            inflate_some();
            // An unfinished line is held back, because a file that is cut short may end in the middle of a number.
            const std::size_t line_end =
                std::string_view(held_).substr(std::min(searched, held_.size())).find_last_of("\r\n");
            const std::size_t count = has_ended_ || held_.size() > longest_held ? held_.size()
                                      : line_end == held_.npos                  ? 0
                                                                                : searched + line_end + 1;
            bytes.append(held_, 0, count);
            held_.erase(0, count);
            if (count > 0) return;
        }
    }

    double progress() const override { return packed_.progress(); }

private:
    void inflate_some() {
        std::size_t count = 0;
        try {
            count = inflater_->step(input_, output_);
        } catch (const InputError& error) {
            refuse("{}: {}", packed_.name(), error.what());
        }
        held_.append(output_.data(), count);
        check_unpacked_size(packed_.name(), packed_bytes_, unpacked_bytes_ += count);
        if (count > 0 || !input_.empty()) return;
        input_ = {buffer_.data(), packed_.read(buffer_.data(), buffer_.size())};
        packed_bytes_ += input_.size();
        has_ended_ = input_.empty();
        if (!has_ended_ || inflater_->is_between_parts) return;
        held_.clear();
        if (!packed_.stopped()) warn_(packed_.name() + " is cut short, so the end of the log is missing");
    }

    ByteSource packed_;
    std::unique_ptr<Inflater> inflater_;
    Warn warn_;
    std::array<char, 1 << 14> buffer_{};
    std::array<char, 1 << 16> output_{};
    std::string_view input_;
    std::string held_;
    std::uint64_t packed_bytes_ = 0;
    std::uint64_t unpacked_bytes_ = 0;
    bool has_ended_ = false;
};

template <typename Kind>
ByteSource unpack(ByteSource packed, const Warn& warn) {
    const auto first = std::make_shared<ByteSource>(std::move(packed));
    const Warn warn_once = [warn, has_warned = std::make_shared<bool>()](const std::string& message) {
        if (!std::exchange(*has_warned, true)) warn(message);
    };
    const bool can_restart = first->can_restart();
    const auto make = [=] {
        return std::make_unique<Unpacker>(can_restart ? ByteSource(*first) : std::move(*first),
                                          std::make_unique<Kind>(), warn_once);
    };
    return {make, first->name(), can_restart};
}

}  // namespace

ByteSource unpack_gzip(ByteSource packed, const Warn& warn) { return unpack<GzipInflater>(std::move(packed), warn); }
ByteSource unpack_zstd(ByteSource packed, const Warn& warn) { return unpack<ZstdInflater>(std::move(packed), warn); }

void check_unpacked_size(const std::string& file, std::uint64_t packed, std::uint64_t unpacked) {
    constexpr std::uint64_t allowance = 64 << 20;
    constexpr std::uint64_t largest_ratio = 200;
    if (unpacked > allowance && (unpacked - allowance) / largest_ratio > packed)
        refuse(
            "{} unpacks to more than the limit of 64 MiB plus {} times its size; if it is a real log, unpack it first",
            file, largest_ratio);
}

}  // namespace cellflow
