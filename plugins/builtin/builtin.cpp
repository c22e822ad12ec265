#include "plugins/builtin/builtin.hpp"

namespace cellflow {

#define CELLFLOW_TYPE(name, sample) \
    namespace name {                \
    MeterType type();               \
    }
#include "meter_types.inc"
#undef CELLFLOW_TYPE

const Registry& builtin_types() {
    static const Registry types = [] {
        Registry registry;
        const auto add = [&](MeterType type, const char* sample) {
            type.sample = sample;
            registry.add(std::move(type));
        };
#define CELLFLOW_TYPE(name, sample) add(name::type(), sample);
#include "meter_types.inc"
#undef CELLFLOW_TYPE
        return registry;
    }();
    return types;
}

Cell load_cell(const std::filesystem::path& file) { return build_cell(CellSource::read(file), builtin_types()); }

}  // namespace cellflow
