#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace cellflow {

/// Converts text to UTF-8 piece by piece. Bytes that mean nothing in the encoding become U+FFFD.
class Decoder {
public:
    /// `encoding` may be any name that iconv knows.
    explicit Decoder(const std::string& encoding);
    ~Decoder();
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    /// Whether iconv knows the encoding. If iconv does not, `append` must not be called.
    bool known() const;

    /// Converts `bytes`, and appends the result to `text`. An incomplete last character is kept for the next call.
    void append(std::string_view bytes, std::string& text);

private:
    iconv_t converter_;
    std::size_t unit_bytes_;
    std::string pending_;
};

/// Returns the UTF-16 or UTF-32 encoding that a file's first four bytes show, by a byte-order mark or by their zero
/// bytes. Returns an empty string for any other encoding.
std::string wide_encoding(std::string_view start);

bool is_utf8(std::string_view text);

/// The code pages that loggers write, the most common first. A file does not state its code page.
inline constexpr const char* code_pages[] = {"Windows-1252", "Macintosh", "Shift_JIS", "GBK", "CP850"};

/// Converts text from `code_page` to UTF-8. Text that is already UTF-8 is returned unchanged. With Windows-1252, each
/// valid UTF-8 character is kept too, and only the other bytes are converted.
std::string as_utf8(std::string_view text, const std::string& code_page = code_pages[0]);

}  // namespace cellflow
