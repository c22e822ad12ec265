#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/model/direction.hpp"
#include "plugins/registry/model/equations.hpp"
#include "plugins/registry/model/inputs.hpp"
#include "plugins/registry/model/inverse.hpp"
#include "plugins/registry/model/layout.hpp"
#include "plugins/registry/model/standard.hpp"
#include "plugins/registry/model/total_settings.hpp"

namespace cellflow {

/// A column of results.
struct Result {
    Variable variable;
    Slot slot;
};

/// A result that is published, and its unit.
struct Output {
    /// The engine computes every kind but `plain`.
    enum class Kind { plain, total_mass, total_volume, skipped_time, other_total, doubt };

    std::string name;
    std::string unit_text;
    Unit unit;
    Kind kind = Kind::plain;
    Slot slot;  ///< of a total or its doubt: the slot of its rate

    bool is_total() const { return kind != Kind::plain && kind != Kind::skipped_time && kind != Kind::doubt; }

    /// The name of the total that this output is, or whose doubt it is.
    std::string total_name() const {
        return kind == Kind::doubt ? name.substr(0, name.size() - doubt_suffix.size()) : name;
    }
    static constexpr std::string_view doubt_suffix = "_doubt";
};

/// What `mass_flow_uncertainty` is made of.
struct UncertaintyBudget {
    struct Share {
        std::string name;
        Slot slot;  ///< in kg/s
    };
    struct Method {
        Share share;
        Slot relative;
    };
    struct Sensor {
        Share share;
        std::size_t reading = 0;
    };

    std::vector<Method> methods;
    std::vector<Sensor> sensors;
    Slot total;
    std::optional<Accuracy> limit;  ///< `max_uncertainty`
};

/// What a meter's calibration certificate says about itself. Each text is empty if it is not given.
struct Certificate {
    std::string serial;
    std::string date;  ///< this and `due` are YYYY-MM-DD
    std::string due;
};

/// One meter, checked and ready: everything between its readings and its results, all of it fixed at load.
struct Model {
    Layout layout;
    Inputs inputs;
    std::size_t trigger = 0;  ///< the reading that gives the rows their times
    Direction direction;
    Equations equations;
    std::optional<Inverse> inverse;
    Variable solved;  ///< the input that `inverse` finds
    std::optional<UncertaintyBudget> uncertainty;

    std::vector<Result> results;  ///< all that is computed
    std::vector<Slot> essential;  ///< a row in which one of these is not finite is bad
    std::optional<Slot> mass_flow;
    std::optional<Slot> volume_flow;
    std::vector<Output> outputs;

    Standard standard;
    UnitContext units;
    std::vector<std::pair<std::string, std::string>> description;
    TotalSettings totals;
    Certificate certificate;
    bool gives_step_means = false;           ///< each row is the mean over the step before it, as a counter's rate is
    std::vector<TotalledRate> gated_totals;  ///< totals that the type declares as outputs, such as an engine's work

    /// A result that a fault in the other readings leaves sound. The first has the readings that every result needs.
    struct Dependency {
        Slot result;
        std::vector<std::size_t> readings;
    };
    std::vector<Dependency> dependencies;

    struct Smoothing {
        Slot shown;
        Slot unsmoothed;
        bool has_window = false;
    };
    std::optional<Smoothing> smoothing;  ///< as in `Setup::smooths`

    struct Ratio {
        Slot result;
        Slot dividend;
        Slot divisor;
    };
    std::vector<Ratio> ratios;  ///< as in `Setup::mean_from_totals`

    std::vector<std::string> limits_of_every_row;  ///< the keys that give every row the reason `limit`

    const Result* find_result(std::string_view name) const;
    bool publishes_totals() const;
};

}  // namespace cellflow
