#pragma once

#include <map>
#include <string>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/advice/trace.hpp"

namespace cellflow {

/// The traces of some variables, measured or computed, in SI and with each stream's `time_offset`.
class VariableTraces {
public:
    /// The cell must outlive this object.
    explicit VariableTraces(const Cell& cell) : cell_(cell) {}

    /// A variable is read in the way of the first reading that names it.
    void add(const Reading& reading, const UnitContext& units);

    /// Takes the frames of measured streams and of meters alike. Returns why a variable cannot be read, if one cannot.
    std::string take(const std::string& stream, const Frame& frame);

    const Trace& operator[](const Source& variable) const {
        return variables_.at(variable.stream).at(variable.variable).trace;
    }

private:
    struct Variable {
        ColumnReader reader;
        Trace trace;
    };

    const Cell& cell_;
    std::map<std::string, std::map<std::string, Variable>> variables_;  ///< by stream and name
};

}  // namespace cellflow
