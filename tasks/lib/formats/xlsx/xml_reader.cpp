#include "tasks/lib/formats/xlsx/xml_reader.hpp"

#include <expat.h>

namespace cellflow::xlsx {
namespace {

std::string_view without_prefix(const char* name) {
    const char* end = name;
    for (; *end != 0; ++end) {
        if (*end == ':') name = end + 1;
    }
    return {name, end};
}

}  // namespace

std::string_view Attributes::operator[](std::string_view name) const {
    for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
        if (without_prefix(pair[0]) == name) return pair[1];
    }
    return {};
}

struct XmlReader::Parser {
    std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat{XML_ParserCreate(nullptr), XML_ParserFree};
    std::exception_ptr failure;
    int depth = 0;
    std::size_t bytes_in_token = 0;

    /// An exception must not pass through expat, which is C.
    template <typename Action>
    static void guarded(void* data, const Action& action) {
        XmlReader& reader = *static_cast<XmlReader*>(data);
        try {
            if (!reader.parser_->failure) action(reader);
        } catch (...) {
            reader.parser_->failure = std::current_exception();
            XML_StopParser(reader.parser_->expat.get(), XML_FALSE);
        }
    }
};

XmlReader::XmlReader(ByteSource source) : source_(std::move(source)), parser_(std::make_unique<Parser>()) {
    XML_Parser expat = parser_->expat.get();
    XML_SetUserData(expat, this);
    XML_SetStartElementHandler(expat, [](void* data, const char* name, const char** pairs) {
        Parser::guarded(data, [&](XmlReader& reader) {
            if (++reader.parser_->depth > 64)
                refuse("{}: its XML is nested deeper than the limit of 64", reader.source_.name());
            reader.parser_->bytes_in_token = 0;
            reader.open_element(without_prefix(name), Attributes(pairs));
        });
    });
    XML_SetEndElementHandler(expat, [](void* data, const char* name) {
        Parser::guarded(data, [&](XmlReader& reader) {
            --reader.parser_->depth;
            reader.close_element(without_prefix(name));
        });
    });
    XML_SetCharacterDataHandler(expat, [](void* data, const char* text, int size) {
        constexpr std::size_t longest_text = 1 << 17;
        std::string* kept = static_cast<XmlReader*>(data)->text_;
        if (kept != nullptr && kept->size() < longest_text) kept->append(text, size);
    });
    // Entities can only be declared in a document type, and could expand without limit.
    XML_SetStartDoctypeDeclHandler(expat, [](void* data, const char*, const char*, const char*, int) {
        Parser::guarded(data, [](XmlReader& reader) {
            refuse("{}: its XML declares a document type, which no workbook does", reader.source_.name());
        });
    });
}

XmlReader::~XmlReader() = default;

bool XmlReader::read_piece() {
    constexpr int piece = 1 << 16;
    if (has_ended_) return false;
    XML_Parser expat = parser_->expat.get();
    auto* buffer = static_cast<char*>(XML_GetBuffer(expat, piece));
    if (buffer == nullptr || parser_->bytes_in_token > 4 << 20)
        refuse("{}: an XML element is longer than the limit of 4 MiB", source_.name());
    const std::size_t count = source_.read(buffer, piece);
    parser_->bytes_in_token += count;
    has_ended_ = count == 0;
    const XML_Status status = XML_ParseBuffer(expat, static_cast<int>(count), has_ended_ ? XML_TRUE : XML_FALSE);
    if (parser_->failure) std::rethrow_exception(parser_->failure);
    if (status != XML_STATUS_OK)
        refuse("{}: the workbook's XML is damaged: {}", source_.name(), XML_ErrorString(XML_GetErrorCode(expat)));
    return true;
}

}  // namespace cellflow::xlsx
