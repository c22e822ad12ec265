#pragma once

#include "plugins/meters/common/reynolds_table.hpp"
#include "plugins/meters/common/thermal_growth.hpp"

namespace cellflow {

/// Of a table of K-factors: a frequency has a unit, and a Reynolds number has none.
bool is_against_frequency(const Node& table);

/// A meter that gives so many pulses for each volume: V = f/K.
class PulseMeter final : public Meter {
public:
    /// K is the value of `key` times `scale`. That value is a constant, or a table against the pipe's Reynolds number
    /// or against the frequency.
    PulseMeter(Setup& setup, std::string_view key, Quantity quantity, double scale = 1);

    void compute(Block& rows) const override;

    static std::vector<Key> keys();
    static std::vector<Variable> outputs();

private:
    struct Pipe {
        double diameter = 0;
        Slot density;
        Slot viscosity;
        Slot reynolds;
    };

    struct Gas {
        Slot pressure;
        Slot speed_ratio;
    };

    void read_pipe(Setup& setup, bool needed);

    double scale_;
    double constant_ = 0;
    std::optional<ReynoldsTable> by_reynolds_;
    std::optional<Table> by_frequency_;
    std::optional<Pipe> pipe_;
    std::optional<Gas> gas_;
    Slot frequency_;
    Slot k_factor_;
    Slot volume_flow_;
    BodyGrowth growth_;
};

}  // namespace cellflow
