#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow::xlsx {

/// The attributes of one element, as pairs of name and value.
class Attributes {
public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}

    /// Any prefix of the name is ignored. Empty if there is no such attribute.
    std::string_view operator[](std::string_view name) const;

private:
    const char** pairs_;
};

/// Reads XML piece by piece, on expat. Names come without their prefix. Every call may throw InputError.
class XmlReader {
public:
    explicit XmlReader(ByteSource source);
    virtual ~XmlReader();

    /// Returns false after the last piece.
    bool read_piece();
    void read_all() {
        while (read_piece()) continue;
    }

    const ByteSource& source() const { return source_; }

protected:
    virtual void open_element(std::string_view name, Attributes attributes) = 0;
    virtual void close_element(std::string_view /*name*/) {}

    /// While this is set, the text within elements is appended to it.
    std::string* text_ = nullptr;

private:
    struct Parser;

    ByteSource source_;
    std::unique_ptr<Parser> parser_;
    bool has_ended_ = false;
};

}  // namespace cellflow::xlsx
