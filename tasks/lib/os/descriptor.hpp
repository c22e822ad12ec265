#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace cellflow {

/// Owns an open file, and closes it on destruction. A failed call throws, naming the file and the system's reason.
class Descriptor {
public:
    Descriptor() = default;
    /// Takes ownership of the file descriptor `number`. If `number` is negative, as from a failed open(), `is_open` is
    /// false.
    Descriptor(int number, std::string name) : number_(number), name_(std::move(name)) {}
    Descriptor(Descriptor&& other) noexcept { *this = std::move(other); }
    Descriptor& operator=(Descriptor&& other) noexcept;
    ~Descriptor();

    bool is_open() const { return number_ >= 0; }
    int number() const { return number_; }
    const std::string& name() const { return name_; }

    void write(std::string_view bytes) const;

    /// Returns the number of bytes read, which is less than `count` only at the end of the file.
    std::size_t read_at(std::uint64_t offset, char* bytes, std::size_t count) const;

    /// Returns once all that was written is on the disk.
    void sync() const;

private:
    int number_ = -1;
    std::string name_;
};

/// Returns the system's message for the current `errno`.
std::string system_reason();

}  // namespace cellflow
