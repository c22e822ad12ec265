#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "plugins/meters/exhaust/balance.hpp"
#include "plugins/meters/exhaust/intake_water.hpp"

namespace cellflow::exhaust {

/// The gases, the dryer, and the water and CO2 of the airs.
class Analysers {
public:
    Analysers(Setup& setup, bool is_diluted);

    static std::vector<Key> keys();
    static std::vector<Variable> inputs();

    bool has(Gas gas) const { return gases_[gas].reading.has_value(); }
    bool has_background(Gas gas) const { return gases_[gas].background.has_value(); }

    /// Call this before reading any of these rows.
    void convert_humidity(Block& rows) const { intake_water_.compute(rows); }

    /// What the balance needs. Flags a row whose fractions cannot be, such as a percentage without its unit.
    Readings read(Block& rows, std::size_t row) const;

    /// The wet fraction of a gas in a sample with this much water; 0 if the gas is not read.
    double wet(Gas gas, const Block& rows, std::size_t row, double water) const {
        return wet_fraction(gases_[gas], gases_[gas].reading, rows, row, water);
    }
    /// The same in the dilution air, from a reading by the same analyser.
    double background(Gas gas, const Block& rows, std::size_t row, const Readings& read) const {
        return wet_fraction(gases_[gas], gases_[gas].background, rows, row, read.dilution.water);
    }

private:
    struct Analyser {
        std::optional<Slot> reading;
        std::optional<Slot> background;
        double share = 1;  ///< of its input; NO and NO2 may share the input `nox`
        bool is_dried = false;
    };

    void bind_gas(Setup& setup, Gas gas, const std::string& name, const std::vector<std::string>& dried,
                  bool is_diluted);

    double most_water(const Analyser& analyser, const Block& rows, std::size_t row) const {
        return analyser.is_dried && dryer_water_ ? rows[*dryer_water_][row] : 1;
    }
    double wet_fraction(const Analyser& analyser, const std::optional<Slot>& slot, const Block& rows, std::size_t row,
                        double water) const {
        if (!slot) return 0;
        return dry_fraction(analyser.share * rows[*slot][row], most_water(analyser, rows, row), water) * (1 - water);
    }

    std::array<Analyser, analyser_count> gases_;
    IntakeWater intake_water_;
    std::optional<Slot> dryer_water_;
    std::optional<Slot> intake_co2_;
    std::optional<Slot> dilution_water_;
    std::optional<Slot> dilution_co2_;
};

}  // namespace cellflow::exhaust
