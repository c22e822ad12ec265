#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "conversions/table.hpp"
#include "conversions/units.hpp"
#include "plugins/registry/settings/document.hpp"

namespace cellflow {

/// One value of a cell file, read as the type that it should be.
///
/// Nothing here throws. A wrong or absent value is reported at its place, and reads as NaN or as empty, so that
/// reading goes on and finds the other errors too. Write a check so that NaN passes it: `if (bore >= pipe) reject`.
class Setting {
public:
    /// `node` is null for a value whose absence has been reported already. `path` names it in messages.
    Setting(const Node* node, std::string path, Diagnostics& diagnostics, UnitContext units = {});

    const Node* node() const { return node_; }
    const std::string& path() const { return path_; }
    const std::string& name() const { return node_->name; }
    Location where() const { return node_ != nullptr ? node_->where : Location{}; }
    const UnitContext& units() const { return units_; }
    Diagnostics& diagnostics() const { return *diagnostics_; }

    bool is_number() const { return is(Node::Kind::number); }
    bool is_text() const { return is(Node::Kind::text); }
    bool is_list() const { return is(Node::Kind::list); }
    bool is_table() const { return is(Node::Kind::table); }
    bool is_percentage() const;

    double number() const;
    std::vector<double> numbers() const;
    int count() const;  ///< a whole number, 0 or more
    bool boolean() const;
    std::string text() const;
    std::vector<std::string> texts() const;

    /// The index of the word among `choices`.
    std::optional<std::size_t> choice(const std::vector<std::string>& choices) const;

    /// A number with a unit of `quantity`, or of any.
    std::optional<Value> written_value(std::optional<Quantity> quantity) const;
    double value(Quantity quantity) const;     ///< in SI
    double positive(Quantity quantity) const;  ///< in SI, above 0
    /// In SI. Outside `allowed` lies only a slip of the unit or the decimal point, which `usual` helps to find.
    double plausible(Quantity quantity, Interval allowed, std::string_view usual) const;
    /// A meter's pure number, such as a discharge coefficient. One above 2 was meant as a percentage, or is a slip.
    double coefficient(std::string_view usual) const { return plausible(Quantity::dimensionless, {0, 2}, usual); }
    /// As a fraction. It must be written with its "%", since 0.5 could be either.
    double percentage() const;
    std::int64_t nanoseconds() const;
    std::optional<Unit> unit(std::optional<Quantity> quantity) const;

    /// `[low, high]`
    Interval interval(Quantity quantity) const;

    /// `[[x, y], …]` with x strictly rising.
    std::optional<Table> points(Quantity x, Quantity y) const;

    std::vector<Setting> items() const;    ///< of a list
    std::vector<Setting> entries() const;  ///< of a table
    Setting child(const Node* node, std::string_view name) const;

    void reject(const std::string& message) const;
    void warn(const std::string& message) const;

private:
    bool is(Node::Kind kind) const { return node_ != nullptr && node_->kind == kind; }
    bool expect(Node::Kind kind, std::string_view what) const;

    const Node* node_;
    std::string path_;
    Diagnostics* diagnostics_;
    UnitContext units_;
};

}  // namespace cellflow
