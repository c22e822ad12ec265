#pragma once

#include <array>
#include <optional>
#include <vector>

#include "plugins/meters/common/emissions.hpp"
#include "plugins/meters/exhaust/analysers.hpp"

namespace cellflow::exhaust {

/// A value for each gas that an analyser can read.
using AnalyserValues = std::array<double, analyser_count>;

/// Writes the mass flow of each emission, from the molar flows of the gases that are read.
class GasFlows {
public:
    GasFlows() = default;
    GasFlows(Setup& setup, const Analysers& analysers);

    static std::vector<Key> keys();
    static std::vector<Variable> outputs();

    /// `moles` are in mol/s, wet and less their backgrounds.
    void write(Block& rows, std::size_t row, const AnalyserValues& moles, double intake_water) const;

private:
    enum class NoxCorrection { none, compression_ignition, spark_ignition };

    /// Every emission is a weighted sum of the gases that are read.
    struct Flow {
        Slot slot;
        double molar_mass = 0;
        std::vector<std::pair<Gas, double>> terms;
        bool is_nox = false;
    };

    std::vector<Flow> flows_;
    NoxCorrection correction_ = NoxCorrection::none;
};

}  // namespace cellflow::exhaust
