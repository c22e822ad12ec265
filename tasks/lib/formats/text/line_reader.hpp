#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tasks/lib/formats/text/encoding.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

inline constexpr std::size_t longest_line = 1 << 20;

struct Line {
    std::string_view text;  ///< the text without its line end; valid until the next line is read
    std::uint64_t number = 0;
    bool has_quotes = false;
    bool terminated = true;  ///< whether a line end follows; only a file's last line can lack a line end
};

/// Splits a log into lines at LF, CRLF or CR, but not within a quoted cell. Text in UTF-16, UTF-32 or a stated encoding
/// is converted to UTF-8. Any other text is passed on unchanged.
class LineReader {
public:
    enum class Result { line, not_yet, end };

    /// If `encoding` is empty, the file's first bytes decide the encoding. Throws InputError for an unknown encoding.
    LineReader(ByteSource source, const std::string& encoding);

    /// Reads the next line. If `wait` is false and a pipe has no whole line, returns `not_yet`. Throws InputError for a
    /// line that is longer than `longest_line`.
    Result next(Line& line, bool wait) { return next_plain(line) ? Result::line : next_general(line, wait); }

    /// Goes back to the first line. The reader keeps all text until this call, and afterwards discards the lines it has
    /// read.
    void rewind();

    const ByteSource& source() const { return source_; }

    /// Returns the encoding that the text is converted from, or an empty string if the text is not converted.
    const std::string& encoding() const { return encoding_; }

private:
    /// Finds the next occurrence of one character. The finder remembers how far it has searched, so that a file without
    /// the character is searched only once.
    struct Finder {
        char character;
        std::size_t searched = 0;

        std::size_t find(std::string_view text, std::size_t from);
    };

    bool next_plain(Line& line);
    Result next_general(Line& line, bool wait);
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
