#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace cellflow::testing {

/// A temporary folder, removed with all that it holds.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    std::string path(std::string_view name = "") const { return folder_ / name; }

    /// Writes a file, making its folders, and returns its path.
    std::string write(std::string_view name, std::string_view content) const;

private:
    std::filesystem::path folder_;
};

std::string contents(const std::filesystem::path& file);

}  // namespace cellflow::testing
