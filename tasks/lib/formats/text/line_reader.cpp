#include "tasks/lib/formats/text/line_reader.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::size_t piece_bytes = 1 << 16;
constexpr std::string_view byte_order_mark = "\uFEFF";

/// A quote that is still open after this many lines is treated as a stray character.
constexpr std::uint64_t max_lines_in_a_cell = 20;

bool borders_cell(char c) { return std::string_view(",;\t| \r\n").find(c) != std::string_view::npos; }

bool ends_line(std::string_view text, std::size_t at) {
    return text[at] == '\r' || (text[at] == '\n' && (at == 0 || text[at - 1] != '\r'));
}

std::uint64_t line_ends_in(std::string_view text) {
    std::uint64_t count = 0;
    for (std::size_t at = 0; at < text.size(); ++at) count += ends_line(text, at) ? 1 : 0;
    return count;
}

/// Returns the first four bytes, which show a wide encoding. A live pipe's first line may be shorter than four bytes,
/// so the function does not wait beyond the end of that line.
std::string first_bytes(ByteSource& source) {
    for (std::size_t count = 1; count < 4 && !source.seekable(); ++count) {
        if (std::string start = source.peek(count); start.ends_with('\n')) return start;
    }
    return source.peek(4);
}

}  // namespace

LineReader::LineReader(ByteSource source, const std::string& encoding)
    : source_(std::move(source)),
      piece_(source_.seekable() ? std::clamp<std::uint64_t>(source_.size(), 1, piece_bytes) : piece_bytes, '\0') {
    const std::string start = first_bytes(source_);
    encoding_ = wide_encoding(start);
    if (encoding_.empty() && !start.starts_with(byte_order_mark)) encoding_ = encoding;
    if (encoding_.empty()) return;
    decoder_ = std::make_unique<Decoder>(encoding_);
    if (!decoder_->known()) {
        refuse("{}: unknown encoding '{}'; `iconv --list` shows those there are", source_.name(), printable(encoding_));
    }
}

inline std::size_t LineReader::Finder::find(std::string_view text, std::size_t from) {
    searched = std::max(searched, from);
    if (searched < text.size() && text[searched] != character) {
        searched = std::min(text.find(character, searched), text.size());
    }
    return searched;
}

/// Reads the usual line quickly: a line that is already buffered, has no quotes or byte-order mark, and ends in LF or
/// CRLF. Returns false for any other line.
bool LineReader::next_plain(Line& line) {
    const std::string_view text = text_;
    const std::size_t feed = line_feed_.find(text, start_);
    if (feed == text.size() || feed - start_ > longest_line || after_carriage_return_) return false;
    const std::size_t end = std::min(feed, carriage_return_.find(text, start_));
    if (end + 1 < feed || quote_.find(text, start_) < feed || text[start_] == byte_order_mark[0]) return false;
    line = {.text = {text.data() + start_, end - start_}, .number = number_++};
    start_ = feed + 1;
    return true;
}

LineReader::Result LineReader::next_general(Line& line, bool wait) {
    std::optional<std::size_t> end;
    while (!(end = find_end()) && text_.size() - start_ <= longest_line) {
        if (ended_) return Result::end;
        if (!wait && !source_.ready()) return Result::not_yet;
        fill();
    }
    if (!end || *end - start_ > longest_line) {
        if (number_ == 1 && text_.find('\0') != text_.npos)
            refuse("{} is a binary file of a kind that cellflow does not know, and no text log", source_.name());
        refuse("{}:{}: the line is longer than the limit of {} bytes", source_.name(), number_, longest_line);
    }
    line = {.text = std::string_view(text_.data() + start_, *end - start_),
            .number = number_,
            .has_quotes = quote_.find(text_, start_) < *end,
            .terminated = *end < text_.size()};
    number_ += 1 + (line.has_quotes ? line_ends_in(line.text) : 0);
    after_carriage_return_ = text_[*end] == '\r';
    start_ = std::min(*end + 1, text_.size());
    pass_line_feed();
    return Result::line;
}

void LineReader::pass_line_feed() {
    if (!after_carriage_return_ || start_ == text_.size()) return;
    if (text_[start_] == '\n') ++start_;
    after_carriage_return_ = false;
}

/// Returns where the line at `start_` ends, or nothing if the end is not known yet.
std::optional<std::size_t> LineReader::find_end() {
    pass_line_feed();
    // Files that have been concatenated can have a byte-order mark on later lines too.
    if (std::string_view(text_).substr(start_).starts_with(byte_order_mark)) start_ += byte_order_mark.size();
    std::optional<std::size_t> end = std::min(line_feed_.find(text_, start_), carriage_return_.find(text_, start_));
    if (*end < text_.size() && quote_.find(text_, start_) < *end) end = end_past_quotes(*end);
    // After a stop request, a pipe's unfinished last line is dropped, because it may end in the middle of a number.
    const bool last_line = ended_ && start_ < text_.size() && !source_.stopped();
    return end != text_.size() || last_line ? end : std::nullopt;
}

/// Moves a line's `end` past any quoted cell that holds line breaks. If a quote is not properly closed, `end` is
/// returned unchanged.
std::optional<std::size_t> LineReader::end_past_quotes(std::size_t end) const {
    bool quoted = false;
    std::uint64_t lines = 0;
    for (std::size_t at = start_; at < text_.size(); ++at) {
        if (ends_line(text_, at)) {
            if (!quoted) return at;
            if (++lines > max_lines_in_a_cell) return end;
        } else if (text_[at] == '"' && !quoted) {
            quoted = at == start_ || borders_cell(text_[at - 1]);
        } else if (text_[at] == '"' && text_[at + 1] == '"') {
            ++at;
        } else if (text_[at] == '"') {
            if (at + 1 < text_.size() && !borders_cell(text_[at + 1])) return end;
            // A quote that begins a cell of a later line closes nothing: both are lone marks, as for "ditto".
            if (lines > 0 && std::string_view(",;\t").find(text_[at - 1]) != std::string_view::npos) return end;
            quoted = false;
        }
    }
    if (!ended_) return std::nullopt;
    return quoted ? end : text_.size();
}

void LineReader::fill() {
    if (!keeping_) {
        text_.erase(0, std::exchange(start_, 0));
        forget_searches();
    }
    const std::string_view bytes(piece_.data(), source_.read(piece_.data(), piece_.size()));
    ended_ = bytes.empty();
    if (decoder_) {
        decoder_->append(bytes, text_);
    } else {
        text_ += bytes;
    }
}

void LineReader::forget_searches() { line_feed_.searched = carriage_return_.searched = quote_.searched = 0; }

void LineReader::rewind() {
    start_ = 0;
    number_ = 1;
    after_carriage_return_ = keeping_ = false;
    forget_searches();
}

}  // namespace cellflow
