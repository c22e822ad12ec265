#include "tasks/lib/formats/text/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::string_view replacement_character = "\uFFFD";

std::size_t code_unit_bytes(std::string_view encoding) {
    const std::string name = lowered(encoding);
    return name.starts_with("utf-16") ? 2 : name.starts_with("utf-32") ? 4 : 1;
}

/// Returns the length in bytes of the UTF-8 character that starts `text`, or 0 if no valid character starts there.
std::size_t character_length(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return 1;
    const std::string_view character = text.substr(0, lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
    return printable(character) == character ? character.size() : 0;
}

}  // namespace

Decoder::Decoder(const std::string& encoding)
    : converter_(iconv_open("UTF-8", encoding.c_str())), unit_bytes_(code_unit_bytes(encoding)) {}

Decoder::~Decoder() {
    if (known()) iconv_close(converter_);
}

bool Decoder::known() const { return reinterpret_cast<std::intptr_t>(converter_) != -1; }

void Decoder::append(std::string_view bytes, std::string& text) {
    pending_ += bytes;
    char* in = pending_.data();
    std::size_t in_left = pending_.size();
    while (in_left > 0) {
        char converted[4096];
        char* out = converted;
        std::size_t out_left = sizeof converted;
        const bool failed = iconv(converter_, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1);
        const int error = failed ? errno : 0;
        text.append(converted, out);
        if (error == EINVAL) break;
        if (error != EILSEQ) continue;
        text += replacement_character;
        const std::size_t skipped = std::min(unit_bytes_, in_left);
        in += skipped;
        in_left -= skipped;
    }
    pending_.erase(0, pending_.size() - in_left);
}

std::string wide_encoding(std::string_view start) {
    using namespace std::string_view_literals;
    if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (start.size() < 4) return "";
    if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
    if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
    return "";
}

bool is_utf8(std::string_view text) {
    while (!text.empty()) {
        const std::size_t length = character_length(text);
        if (length == 0) return false;
        text.remove_prefix(length);
    }
    return true;
}

std::string as_utf8(std::string_view text, const std::string& code_page) {
    if (is_utf8(text)) return std::string(text);
    Decoder decoder(code_page);
    if (!decoder.known()) return printable(text);
    std::string result;
    if (code_page != code_pages[0]) {
        decoder.append(text, result);
        return result;
    }
    while (!text.empty()) {
        const std::size_t length = character_length(text);
        if (length == 0) decoder.append(text.substr(0, 1), result);
        result += text.substr(0, length);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
}

}  // namespace cellflow
