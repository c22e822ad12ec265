#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "plugins/registry/link/sink.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow {

/// The types of meter, source and sink that a cell file can name.
class Registry {
public:
    /// Throws InputError if the name is taken.
    void add(MeterType type);
    void add_source(SourceType type);
    void add_sink(SinkType type);

    /// Adds the types of a shared library. Throws InputError, naming it, if it is no plugin for this release.
    void load_plugin(const std::filesystem::path& library);

    /// Null for an unknown name.
    std::shared_ptr<const MeterType> find(std::string_view name) const;

    std::vector<std::string> names() const;
    std::shared_ptr<const SourceType> find_source(std::string_view name) const;
    std::vector<std::string> source_names() const;
    std::shared_ptr<const SinkType> find_sink(std::string_view name) const;
    std::vector<std::string> sink_names() const;

private:
    std::vector<std::shared_ptr<const MeterType>> types_;
    std::vector<std::shared_ptr<const SourceType>> source_types_;
    std::vector<std::shared_ptr<const SinkType>> sink_types_;
};

/// Rises whenever a change to the installed headers would break a plugin that was compiled against the old ones.
inline constexpr int plugin_interface = 3;

}  // namespace cellflow

/// Begins the one function of a plugin library: `CELLFLOW_PLUGIN(registry) { registry.add(my_type()); }`
#define CELLFLOW_PLUGIN(registry)                                                     \
    extern "C" int cellflow_plugin_interface() { return cellflow::plugin_interface; } \
    extern "C" void cellflow_register(cellflow::Registry&(registry))
