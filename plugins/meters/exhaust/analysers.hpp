#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugins/meters/exhaust/balance.hpp"

namespace cellflow::exhaust {

/// The inputs that the balance needs: the gases, the dryer, and the water and CO2 of the airs.
class Analysers {
public:
    Analysers(Setup& setup, bool is_diluted);

    static std::vector<Key> keys();
    static std::vector<Variable> inputs();

    bool has(Gas gas) const { return gases_[gas].has_value(); }
    bool has_background(Gas gas) const { return backgrounds_[gas].has_value(); }

    /// Flags a row whose fractions cannot be, such as a percentage without its unit.
    Readings read(Block& rows, std::size_t row) const;
    /// The wet fraction of a gas in the dilution air, from a reading by the same analyser; 0 if none is given.
    double background(Gas gas, const Block& rows, std::size_t row, const Readings& read) const;

private:
    void bind_gas(Setup& setup, Gas gas, const std::string& name, const std::vector<std::string>& dried,
                  bool is_diluted);

    ForEachGas<std::optional<Slot>> gases_;
    ForEachGas<std::optional<Slot>> backgrounds_;
    ForEachGas<double> shares_{1, 1, 1, 1, 1};  ///< of its input; NO and NO2 may share the input `nox`
    ForEachGas<bool> is_dried_{};
    Slot intake_water_;
    std::optional<Slot> dryer_water_;
    std::optional<Slot> intake_co2_;
    std::optional<Slot> dilution_water_;
    std::optional<Slot> dilution_co2_;
};

}  // namespace cellflow::exhaust
