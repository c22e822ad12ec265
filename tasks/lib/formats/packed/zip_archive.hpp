#pragma once

#include <memory>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// A zip file, on libzip. Every call may throw InputError.
class ZipArchive {
public:
    explicit ZipArchive(ByteSource source);

    const std::string& name() const;
    /// The files in it, without folders.
    std::vector<std::string> entries() const;
    bool has(const std::string& entry) const;
    /// The source keeps the archive open, and has the archive's name.
    ByteSource open(const std::string& entry) const;

private:
    struct State;
    class EntryReader;

    std::shared_ptr<State> state_;
};

/// The one file in an archive. Throws InputError if it has none, or several.
ByteSource only_entry(const ZipArchive& archive);

}  // namespace cellflow
