#include "tasks/lib/os/small_file.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "conversions/error.hpp"

namespace cellflow {

void replace_file(const std::filesystem::path& file, std::string_view text) {
    const std::string draft = file.string() + ".new";
    std::FILE* out = std::fopen(draft.c_str(), "we");
    const bool written = out != nullptr && std::fwrite(text.data(), 1, text.size(), out) == text.size();
    const bool closed = out != nullptr && std::fclose(out) == 0;
    if (written && closed && std::rename(draft.c_str(), file.c_str()) == 0) return;
    const int error = errno;
    std::remove(draft.c_str());
    fail("cannot write {}: {}", file.string(), std::strerror(error));
}

}  // namespace cellflow
