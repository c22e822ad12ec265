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
    };

    void refuse_if_comma_is_unclear(std::string_view line) const;
    /// Returns why the variable has no value, or nothing.
    std::string read_value(const Variable& variable, const std::vector<std::string>& fields, double& value) const;

    std::vector<Variable> variables_;
    std::size_t needed_fields_ = 0;
    ReplyShape shape_;
    std::string separator_;  ///< empty for the default
    bool has_decimal_comma_ = false;
    bool states_its_marks_ = false;
    std::vector<std::string> bad_words_;
};

}  // namespace cellflow::line_source
