#pragma once

#include "plugins/meters/common/dp_fluid.hpp"
#include "plugins/meters/orifice/device.hpp"

namespace cellflow::orifice {

/// m = C·ε·(π/4)(βD)²·sqrt(2·dp·ρ1/(1 - β⁴))
class OrificeMeter final : public Meter {
public:
    explicit OrificeMeter(Setup& setup);

    void compute(Block& rows) const override;

private:
    void set_limits(Setup& setup) const;
    void set_uncertainty(Setup& setup);
    void limit_growth(Setup& setup) const;
    void set_loss(Setup& setup);
    void choose_nozzle_loss(Setup& setup);

    void find_shape(Block& rows) const;
    void find_expansibility(Block& rows) const;
    void find_discharge(Block& rows) const;
    void find_loss_and_uncertainty(Block& rows) const;

    Device device_;
    Shape cold_;
    DischargeCurve cold_curve_;
    Element loss_element_;  ///< whose equation gives the loss
    double pump_efficiency_ = 1;

    Slot dp_;
    DpFluid fluid_;
    std::optional<Slot> temperature_;
    std::optional<Slot> viscosity_;
    Slot pipe_diameter_;
    Slot beta_;
    Slot expansibility_;
    Slot discharge_;
    Slot mass_flow_;
    Slot reynolds_;
    std::optional<Slot> loss_;
    std::optional<Slot> power_;
    std::optional<Slot> discharge_uncertainty_;
    std::optional<Slot> expansibility_uncertainty_;
};

}  // namespace cellflow::orifice
