#include "plugins/registry/registry.hpp"

#include <dlfcn.h>

#include "conversions/error.hpp"

namespace cellflow {

void Registry::add(MeterType type) {
    if (find(type.name)) refuse("there is already a meter type named '{}'", type.name);
    if (type.build == nullptr) refuse("the meter type '{}' has no build function", type.name);
    types_.push_back(std::make_shared<const MeterType>(std::move(type)));
}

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

std::shared_ptr<const MeterType> Registry::find(std::string_view name) const {
    for (const auto& type : types_) {
        if (type->name == name) return type;
    }
    return nullptr;
}

std::vector<std::string> Registry::names() const {
    std::vector<std::string> result;
    result.reserve(types_.size());
    for (const auto& type : types_) result.push_back(type->name);
    return result;
}

}  // namespace cellflow
