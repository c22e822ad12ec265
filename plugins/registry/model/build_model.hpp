#pragma once

#include <memory>

#include "plugins/registry/model/bindings.hpp"
#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// What a Model is built for.
enum class Purpose {
    run,      ///< the outputs that the cell file asks for, from streams
    explain,  ///< every factor that can be had, and constants alone will do
};

/// What a meter takes from the cell around it.
struct Surroundings {
    Standard standard;
    std::string water_column;
    std::function<FluidPointer(const Setting& name)> find_fluid;
    PublishedUnit published;
    Purpose purpose = Purpose::run;
    bool standard_is_stated = true;

    /// The meter that computes this source, or null.
    std::function<const Model*(const Source& source)> feeder_of;
    double tolerance = noticeable_error;
};

/// The keys of a meter of this type: its own and the general ones.
Keys meter_keys(const Setting& table, const MeterType& type);

/// The key `tolerance` of a cell or a meter, as a fraction.
double read_tolerance(const Setting& setting);

/// Builds one `[meter.NAME]`. Null if anything was wrong, which has then been reported.
std::shared_ptr<const Model> build_model(Keys& keys, const MeterType& type, const Surroundings& surroundings);

}  // namespace cellflow
