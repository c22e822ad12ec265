#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tasks/lib/os/byte_source.hpp"
#include "tasks/lib/formats/text/encoding.hpp"

namespace cellflow {

inline constexpr std::size_t longest_line = 1 << 20;

struct Line {
    std::string_view text;  ///< without its line end; valid until the next is read
    std::uint64_t number = 0;
    bool has_quotes = false;
    bool terminated = true;  ///< only a file's last line can lack its end
};

/// Cuts a log into lines at LF, CRLF or CR, but not within a quoted cell. Text in a wide or a stated encoding comes out
/// as UTF-8, and any other as it is.
class LineReader {
public:
    enum class Result { line, not_yet, end };

    /// With no `encoding`, the file's first bytes decide. Throws InputError for one that is unknown.
    LineReader(ByteSource source, const std::string& encoding);

    /// Unless told to wait, gives `not_yet` where a pipe has no whole line. Throws InputError for too long a line.
    Result next(Line& line, bool wait) { return next_plain(line) ? Result::line : next_with_care(line, wait); }

    /// Goes back to the first line. All that is read is kept until then, and none of it afterwards.
    void rewind();

    const ByteSource& source() const { return source_; }

    /// What is being converted from; empty if nothing is.
    const std::string& encoding() const { return encoding_; }

private:
    /// Where a character next occurs. Remembered, so that a file without any is searched only once.
    struct Finder {
        char character;
        std::size_t searched = 0;

        std::size_t find(std::string_view text, std::size_t from);
    };

    bool next_plain(Line& line);
    Result next_with_care(Line& line, bool wait);
    std::optional<std::size_t> find_end();
    std::optional<std::size_t> end_past_quotes(std::size_t end) const;
    void pass_line_feed();
    void fill();
    void forget_searches();

    ByteSource source_;
    std::string encoding_;
    std::unique_ptr<Decoder> decoder_;
    std::string piece_;
    std::string text_;
    std::size_t start_ = 0;
    std::uint64_t number_ = 1;
    Finder line_feed_{'\n'}, carriage_return_{'\r'}, quote_{'"'};
    bool after_carriage_return_ = false;
    bool keeping_ = true;
    bool ended_ = false;
};

}  // namespace cellflow
