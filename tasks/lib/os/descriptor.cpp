#include "tasks/lib/os/descriptor.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "conversions/error.hpp"

namespace cellflow {

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    std::swap(name_, other.name_);
    return *this;
}

Descriptor::~Descriptor() {
    if (is_open()) ::close(number_);
}

void Descriptor::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t written = ::write(number_, bytes.data(), bytes.size());
        if (written >= 0) {
            bytes.remove_prefix(written);
        } else if (errno == EAGAIN) {  // an inherited pipe may be non-blocking
            pollfd room{.fd = number_, .events = POLLOUT};
            ::poll(&room, 1, -1);
        } else if (errno != EINTR) {
            fail("cannot write {}: {}", name_, system_reason());
        }
    }
}

std::size_t Descriptor::read_at(std::uint64_t offset, char* bytes, std::size_t count) const {
    std::size_t done = 0;
    while (done < count) {
        const ssize_t got = ::pread(number_, bytes + done, count - done, static_cast<off_t>(offset + done));
        if (got == 0) break;
        if (got > 0) done += got;
        if (got < 0 && errno != EINTR) fail("cannot read {}: {}", name_, system_reason());
    }
    return done;
}

void Descriptor::sync() const {
    while (::fdatasync(number_) != 0 && errno != EINVAL) {  // a pipe or device has nothing to sync
        if (errno != EINTR) fail("cannot write {}: {}", name_, system_reason());
    }
}

std::string system_reason() { return std::generic_category().message(errno); }

}  // namespace cellflow
