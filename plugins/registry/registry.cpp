#include "plugins/registry/registry.hpp"

#include <dlfcn.h>

#include "conversions/error.hpp"

namespace cellflow {
namespace {

template <typename Type>
using TypeList = std::vector<std::shared_ptr<const Type>>;

template <typename Type>
std::shared_ptr<const Type> find_type(const TypeList<Type>& types, std::string_view name) {
    for (const auto& type : types) {
        if (type->name == name) return type;
    }
    return nullptr;
}

template <typename Type>
std::vector<std::string> type_names(const TypeList<Type>& types) {
    std::vector<std::string> names;
    names.reserve(types.size());
    for (const auto& type : types) names.push_back(type->name);
    return names;
}

template <typename Type>
void add_type(TypeList<Type>& types, Type type, std::string_view kind) {
    if (find_type(types, type.name)) refuse("there is already a {} type named '{}'", kind, type.name);
    if (type.build == nullptr) refuse("the {} type '{}' has no build function", kind, type.name);
    types.push_back(std::make_shared<const Type>(std::move(type)));
}

}  // namespace

void Registry::add(MeterType type) { add_type(types_, std::move(type), "meter"); }
void Registry::add_source(SourceType type) { add_type(source_types_, std::move(type), "source"); }
void Registry::add_sink(SinkType type) { add_type(sink_types_, std::move(type), "sink"); }

void Registry::load_plugin(const std::filesystem::path& library) {
    // Never closed, since its meters may outlive this registry. Lazy, so that its version is judged before its symbols.
    void* handle = dlopen(std::filesystem::absolute(library).c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (handle == nullptr) {
        const std::string reason = dlerror();
        if (reason.starts_with("libcellflow.so.")) {
            refuse("{} was built for another version of the plugin interface, and this is version {}: rebuild it",
                   library.string(), plugin_interface);
        }
        refuse("cannot load the plugin {}", reason);
    }
    const auto interface = reinterpret_cast<int (*)()>(dlsym(handle, "cellflow_plugin_interface"));
    const auto enrol = reinterpret_cast<void (*)(Registry&)>(dlsym(handle, "cellflow_register"));
    if (interface == nullptr || enrol == nullptr) refuse("{} is not a cellflow plugin", library.string());
    if (interface() != plugin_interface) {
        refuse("{} was built for version {} of the plugin interface, and this is version {}: rebuild it",
               library.string(), interface(), plugin_interface);
    }
    try {
        enrol(*this);
    } catch (const InputError& error) {
        refuse("{}: {}", library.string(), error.what());
    }
}

std::shared_ptr<const MeterType> Registry::find(std::string_view name) const { return find_type(types_, name); }
std::vector<std::string> Registry::names() const { return type_names(types_); }

std::shared_ptr<const SourceType> Registry::find_source(std::string_view name) const {
    return find_type(source_types_, name);
}
std::vector<std::string> Registry::source_names() const { return type_names(source_types_); }

std::shared_ptr<const SinkType> Registry::find_sink(std::string_view name) const {
    return find_type(sink_types_, name);
}
std::vector<std::string> Registry::sink_names() const { return type_names(sink_types_); }

}  // namespace cellflow
