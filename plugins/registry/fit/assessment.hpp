#pragma once

#include "plugins/registry/fit/calibration.hpp"

namespace cellflow {

/// A meter held against its calibration points. Values are in the units of the table's own columns.
struct Assessment {
    struct Row {
        double signal = 0;
        double reference = 0;
        double meter = 0;
        std::string left_out;        ///< why, if it is
        double pressure = no_value;  ///< this and the next are in SI; NaN if the meter has none
        double temperature = no_value;

        /// In per cent of the reference.
        double residual() const { return reference != 0 ? 100 * (meter / reference - 1) : no_value; }
    };

    std::string table;  ///< the meter's complete `[meter.NAME]`, as TOML
    std::string signal_label;
    std::string reference_label;
    std::vector<Row> rows;
    std::vector<Point> curve;  ///< the meter's, at the state of a middle point

    // Over the points in use.
    double worst_residual = 0;  ///< in per cent, as is the next
    double standard_error = 0;
    double r_squared = 0;

    std::vector<std::string> notes;
    std::optional<bool> passed;
    Certificate certificate;
};

/// Runs the type's fit, and judges the meter that results. Throws InputError where no sound fit can be had.
Assessment fit_meter(Calibration calibration);

/// Fits nothing: judges the meter as it is by the linearity criteria for its kind of instrument in 40 CFR 1065.307.
Assessment verify_meter(const Calibration& calibration);

}  // namespace cellflow
