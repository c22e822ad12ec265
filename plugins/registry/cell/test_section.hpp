#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "plugins/registry/cell/cell.hpp"

/// The `[test]` of a cell file: what a summary needs to give a test its results and its verdict. All figures are in SI.
namespace cellflow {

struct NamedCycle {
    std::string name;
    std::vector<double> weights;
    bool ends_with_idle = false;  ///< its last mode has no load
    bool weights_masses = false;  ///< its weights apply to masses and works, and not to their rates
};

/// The limit that an emission standard sets.
struct EmissionStandard {
    double value = 0;  ///< in kg/J, or in kg/m
    bool is_per_distance = false;
};

/// What the engine was to do.
struct ReferenceCycle {
    Source speed;
    Source torque;
    std::optional<Source> demand;
    double shift = 0;  ///< by which the engine lags the reference
    std::optional<double> idle_speed, max_speed, max_torque, max_power;
};

struct ParticulateSampler {
    Source sample_flow;
    Source total_flow;
    double dilution_ratio = 1;
    std::optional<double> filter_density;  ///< if not set, the weighings are corrected for buoyancy already
    double weight_density = 0;
    std::optional<double> room_pressure;
    double room_temperature = 0;
};

struct TestSettings {
    std::vector<std::pair<std::string, std::string>> about;
    std::string date;  ///< YYYY-MM-DD, or empty
    std::optional<NamedCycle> cycle;
    std::optional<Source> distance;
    std::vector<std::pair<std::string, Source>> mass_flows;
    std::map<std::string, EmissionStandard> standards;
    std::optional<ReferenceCycle> reference;
    std::optional<ParticulateSampler> particulates;
};

const std::vector<Key>& test_keys();
const std::vector<Key>& reference_keys();
const std::vector<Key>& particulate_keys();

/// The entries that `point_variables` must have for the measured variables that the test totals.
std::vector<Node> test_variables(const Setting& table, const Cell& cell);

/// The cell must have its meters.
TestSettings read_test(const Setting& table, const Cell& cell);

/// The cell's `[test]`, or the defaults if it has none.
const TestSettings& test_of(const Cell& cell);

/// The meter and the output that give a variable its totals. A measured variable has a meter of its own for that.
Source totalled_as(const Source& variable, const Cell& cell);

}  // namespace cellflow
