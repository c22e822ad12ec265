#include "proto/latin1_repair.hpp"

#include <cellflow/v1/frame.pb.h>
#include <google/protobuf/unknown_field_set.h>

namespace cellflow {
namespace {

/// Asks Protobuf itself, because its judgement is the one that counts.
bool is_utf8(const std::string& text) {
    v1::Total message;
    message.set_name(text);
    return message.ParseFromString(message.SerializeAsString());
}

std::string utf8_from_latin1(const std::string& text) {
    std::string converted;
    for (const char each : text) {
        const auto byte = static_cast<unsigned char>(each);
        if (byte >= 0x80) converted += static_cast<char>(0xC0 | byte >> 6);
        converted += byte >= 0x80 ? static_cast<char>(0x80 | (byte & 0x3F)) : each;
    }
    return converted;
}

/// Lets `change` rewrite each length-delimited field of an encoded message. Returns whether the message could be read.
template <typename Change>
bool change_fields(std::string& message, const Change& change) {
    google::protobuf::UnknownFieldSet fields;
    if (!fields.ParseFromString(message)) return false;
    for (int i = 0; i < fields.field_count(); ++i) {
        google::protobuf::UnknownField& field = *fields.mutable_field(i);
        if (field.type() != google::protobuf::UnknownField::TYPE_LENGTH_DELIMITED) continue;
        std::string bytes(field.length_delimited());
        change(field.number(), bytes);
        field.set_length_delimited(bytes);
    }
    message.clear();
    return fields.SerializeToString(&message);
}

}  // namespace

std::optional<std::string> with_columns_in_utf8(std::string_view frame) {
    const auto repair_text = [](int number, std::string& text) {
        const bool is_text = number == v1::Column::kNameFieldNumber || number == v1::Column::kUnitFieldNumber;
        if (is_text && !is_utf8(text)) text = utf8_from_latin1(text);
    };
    const auto repair_column = [&](int number, std::string& column) {
        if (number == v1::Frame::kColumnsFieldNumber) change_fields(column, repair_text);
    };
    std::string repaired(frame);
    return change_fields(repaired, repair_column) ? std::optional(repaired) : std::nullopt;
}

}  // namespace cellflow
