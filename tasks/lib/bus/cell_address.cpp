#include "tasks/lib/bus/cell_address.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/process_role.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

void require_own(const fs::path& folder, mode_t forbidden) {
    struct stat found {};
    if (lstat(folder.c_str(), &found) != 0) return;
    if (!S_ISDIR(found.st_mode) || found.st_uid != geteuid() || (found.st_mode & forbidden) != 0) {
        fail("{} must be a folder of this user's alone; mend it, or set CELLFLOW_RUNTIME_DIR", folder.string());
    }
}

}  // namespace

fs::path runtime_root() {
    if (const char* chosen = std::getenv("CELLFLOW_RUNTIME_DIR"); chosen != nullptr && *chosen != 0) {
        return fs::absolute(chosen);
    }
    const char* session = std::getenv("XDG_RUNTIME_DIR");
    if (session != nullptr && access(session, W_OK) == 0) return fs::absolute(session) / "cellflow";
    return fmt::format("/tmp/cellflow-{}", geteuid());
}

std::string file_name_for(const std::string& cell_name) {
    constexpr std::size_t longest = 32;
    constexpr std::string_view safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
    std::string name = cell_name.substr(0, longest);
    std::ranges::replace_if(
        name, [&](char c) { return safe.find(c) == safe.npos; }, '_');
    return name == cell_name ? name : fmt::format("{}.{:016x}", name.substr(0, longest / 2), fingerprint(cell_name));
}

fs::path socket_path(std::string_view endpoint) { return endpoint.starts_with("ipc://") ? endpoint.substr(6) : ""; }

CellAddress::CellAddress(std::string cell_name, BusSettings settings)
    : cell_name_(std::move(cell_name)), bus_(std::move(settings)), folder_(runtime_root() / file_name_for(cell_name_)) {
    if (!bus_.publish.empty()) return;
    bus_.publish = "ipc://" + (folder_ / "publish").string();
    bus_.subscribe = "ipc://" + (folder_ / "subscribe").string();
}

void CellAddress::check() const {
    for (const std::string& endpoint : {bus_.publish, bus_.subscribe}) {
        const std::string path = socket_path(endpoint);
        if (path.size() < sizeof(sockaddr_un::sun_path)) continue;
        refuse(
            "the socket path {} is too long: it has {} bytes, and the limit is {}. Shorten it in [bus], or set "
            "CELLFLOW_RUNTIME_DIR",
            path, path.size(), sizeof(sockaddr_un::sun_path) - 1);
    }
    const fs::path root = folder_.parent_path();
    if (mkdir(root.c_str(), 0700) != 0 && errno != EEXIST)
        fail("cannot make {}: {}", root.string(), std::strerror(errno));
    require_own(root, S_IWGRP | S_IWOTH);
    require_own(folder_, S_IRWXG | S_IRWXO);
}

std::unique_ptr<LockFile> CellAddress::lock_name(const std::string& process) const {
    check();
    const std::string what = role_of(process) == ProcessRole::supervisor
                                 ? fmt::format("cell '{}'", cell_name_)
                                 : fmt::format("'{}' of cell '{}'", process, cell_name_);
    return std::make_unique<LockFile>(folder_ / (process + ".pid"), what, true);
}

std::map<std::string, int> CellAddress::processes() const {
    std::map<std::string, int> found;
    std::error_code gone;
    for (fs::directory_iterator entry(folder_, gone), end; entry != end; entry.increment(gone)) {
        if (entry->path().extension() != ".pid") continue;
        if (const auto owner = LockFile::owner(entry->path())) found[entry->path().stem()] = *owner;
    }
    return found;
}

bool CellAddress::is_supervised() const { return processes().contains(process_name(ProcessRole::supervisor)); }

}  // namespace cellflow
