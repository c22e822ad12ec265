#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "conversions/units.hpp"
#include "plugins/protocols/reply_shape.hpp"
#include "plugins/registry/link/source.hpp"

namespace cellflow::line_source {

/// How the variables stand in one line of an instrument's text.
class LineFormat {
public:
    explicit LineFormat(LinkSetup& setup);

    static std::vector<Key> keys();
    static std::vector<Key> variable_keys();

    /// Gives every variable its sample. Throws a LinkError if the line as a whole cannot be used.
    void parse(std::string_view line, SourceRow& row);

    std::vector<std::string> fields_of(std::string_view line) const;

private:
    struct Variable {
        std::string name;
        std::size_t field = 0;  ///< from 0
        std::string label;      ///< if not empty: the field is counted from the end of this text
        std::string unit;
        std::size_t first_character = 0;  ///< from 0
        std::size_t characters = 0;       ///< 0 unless the line has a fixed width

        bool is_by_place() const { return label.empty() && characters == 0; }
    };

    void refuse_if_comma_is_unclear(std::string_view line) const;
    /// These three return why the variable has no value, or nothing.
    std::string read_field(const Variable& variable, const std::vector<std::string>& fields, double& value) const;
    std::string read_characters(const Variable& variable, std::string_view line, double& value) const;
    std::string read_number(const Variable& variable, std::string field, std::string unit, double& value) const;

    std::vector<Variable> variables_;
    std::size_t needed_fields_ = 0;
    std::size_t needed_characters_ = 0;
    ReplyShape shape_;
    ReplyShape width_;       ///< it takes each character for a field
    std::string separator_;  ///< empty for the default
    bool has_decimal_comma_ = false;
    bool states_its_marks_ = false;
    std::vector<std::string> bad_words_;
};

}  // namespace cellflow::line_source
