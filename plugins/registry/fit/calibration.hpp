#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/fit/figures.hpp"

namespace cellflow {

/// A column of a calibration table, in its own unit.
struct TableColumn {
    std::string name;
    std::string unit;
    std::vector<double> values;
    std::vector<std::uint64_t> lines;  ///< of each value in its file
};

struct FitOptions {
    std::optional<int> terms;
    std::string form;         ///< one of the type's equations, in place of the cell file's
    bool all_points = false;  ///< keep those that the method would leave out

    // For `verify_meter`.
    std::string instrument;  ///< its kind; else that follows from the reference's quantity
    std::string max;         ///< the value of which the limits are shares; else the reference furthest from zero
};

/// Keys of a meter's table to set, and others to remove.
struct Changes {
    std::vector<std::pair<std::string, Node>> set;
    std::vector<std::string> erase;

    void apply_to(Node& table) const;
};

/// What a meter gives at each calibration point, in SI.
struct Trial {
    std::shared_ptr<const Model> model;
    std::map<std::string, Series, std::less<>> columns;  ///< every input and result
    std::vector<Flags> flags;

    std::string reference_name;
    Series reference;

    /// Throws InputError if the meter cannot give it.
    const Series& operator[](std::string_view name) const;

    /// The reference over what the meter gave for it. Any form of the flow times this is the reference in that form.
    Series correction() const { return reference / (*this)[reference_name]; }
};

/// What a type's fit found.
struct Fitted {
    Changes changes;
    std::size_t parameters = 0;
    std::vector<std::string> notes;
    std::optional<bool> passed;  ///< where a regulation judges the calibration

    /// Unless `changes` hold the calibration's range, it is recorded in `calibrated_over`: the range of the Reynolds
    /// number if the meter has one, and else of the signal. `ranges` may name other variables, each with the share by
    /// which its range is widened.
    bool changes_hold_range = false;
    std::vector<std::pair<std::string, double>> ranges;
};

/// A meter and its calibration points, as a type's `fit` sees them.
///
/// A fit never repeats the meter's equations. It runs the meter itself with trial keys (a coefficient of 1, say), and
/// reads the fluid's properties and every factor from that.
class Calibration {
public:
    /// Throws InputError for a table that does not suit the meter.
    Calibration(CellSource source, Registry registry, const std::string& meter, std::vector<TableColumn> table,
                FitOptions options);

    const MeterType& type() const { return *type_; }
    const FitOptions& options() const { return options_; }

    Calibration with_form(std::string form) const;

    /// The meter's table in the cell file, with any input that only the calibration has bound too.
    const Node& keys() const { return keys_; }

    /// At the points that are in use, or at all of them. Throws InputError where the meter gives a bad row.
    Trial run(const Changes& changes, bool all_points = false) const;

    /// With the signal swept in `steps` over the points in use, and the rest of the state as at a middle point.
    Trial sweep(const Changes& changes, std::size_t steps) const;

    /// Builds the meter as `check` would. Throws InputError.
    void check(const Changes& changes) const;

    /// Takes out of use each point in use for which `which` is set.
    void leave_out(const std::valarray<bool>& which, const std::string& why);

    /// Throws InputError unless at least this many points in use differ in their signal.
    void require_points(std::size_t least) const;

    /// For each point of the table: why it is not in use, or empty.
    const std::vector<std::string>& left_out() const { return left_out_; }

    /// The columns of the meter's trigger and of the reference.
    const TableColumn& signal_column() const { return table_[signal_]; }
    const TableColumn& reference_column() const { return table_[reference_.value()]; }
    const std::vector<std::string>& warnings() const { return warnings_; }

private:
    bool is_input(const std::string& name) const;
    void sort_columns();
    void bind_columns();
    std::vector<std::size_t> points_in_use() const;
    Cell build(const Node& table, Purpose purpose) const;
    std::shared_ptr<const Model> model_on_table(const Changes& changes) const;
    Trial evaluate(const Changes& changes, const std::vector<TableColumn>& table) const;

    CellSource source_;
    Registry registry_;
    std::shared_ptr<const MeterType> type_;
    Node keys_;
    std::vector<TableColumn> table_;
    FitOptions options_;
    std::size_t signal_ = 0;
    std::optional<std::size_t> reference_;
    std::vector<std::string> left_out_;
    std::vector<std::string> warnings_;
};

}  // namespace cellflow
