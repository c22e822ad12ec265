#include "plugins/builtin/builtin.hpp"

namespace cellflow {

#define CELLFLOW_TYPE(Type, add, name, sample) \
    namespace name {                           \
    Type type();                               \
    }
#include "types.inc"
#undef CELLFLOW_TYPE

const Registry& builtin_types() {
    static const Registry types = [] {
        Registry registry;
        const auto with_sample = [](auto type, const char* sample) {
            type.sample = sample;
            return type;
        };
#define CELLFLOW_TYPE(Type, add, name, sample) registry.add(with_sample(name::type(), sample));
#include "types.inc"
#undef CELLFLOW_TYPE
        return registry;
    }();
    return types;
}

Cell load_cell(const std::filesystem::path& file) { return build_cell(CellSource::read(file), builtin_types()); }

}  // namespace cellflow
