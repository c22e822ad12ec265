#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace cellflow {

/// Converts text to UTF-8 piece by piece. Bytes that mean nothing in the encoding become U+FFFD.
class Decoder {
public:
    /// Takes any name that iconv knows.
    explicit Decoder(const std::string& encoding);
    ~Decoder();
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    /// If not, `append` must not be called.
    bool known() const;

    /// Keeps an unfinished character for the next call.
    void append(std::string_view bytes, std::string& text);

private:
    iconv_t converter_;
    std::size_t unit_bytes_;
    std::string pending_;
};

/// The wide encoding that a file's first four bytes show, by a byte-order mark or by their zeros; else empty.
std::string wide_encoding(std::string_view start);

bool is_utf8(std::string_view text);

/// The code pages that loggers write, the commonest first. A file does not say which it has.
inline constexpr const char* code_pages[] = {"Windows-1252", "Macintosh", "Shift_JIS", "GBK", "CP850"};

/// Text that is UTF-8 already is left alone. So is each UTF-8 character among stray bytes of Windows-1252.
std::string as_utf8(std::string_view text, const std::string& code_page = code_pages[0]);

}  // namespace cellflow
