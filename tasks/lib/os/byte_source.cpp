#include "tasks/lib/os/byte_source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/os/spill_file.hpp"

namespace cellflow {
namespace {

bool readable_within(const Descriptor& file, int milliseconds) {
    pollfd request{.fd = file.number(), .events = POLLIN};
    return ::poll(&request, 1, milliseconds) > 0;
}

}  // namespace

ByteSource ByteSource::open(const std::string& path, StopRequested stop) {
    std::string name = path == "-" ? "standard input" : printable(path);
    // Without O_NONBLOCK, opening a named pipe would wait for its writer, and `stop` could not end the wait.
    const int number = path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                   : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (number < 0) refuse("cannot read {}: {}", name, system_reason());
    return ByteSource(Descriptor(number, std::move(name)), std::move(stop));
}

ByteSource::ByteSource(Descriptor file, StopRequested stop)
    : name_(file.name()), file_(std::make_shared<Descriptor>(std::move(file))), stop_(std::move(stop)) {
    struct stat status {};
    if (::fstat(file_->number(), &status) != 0) refuse("cannot read {}: {}", name_, system_reason());
    if (S_ISDIR(status.st_mode)) refuse("{} is a folder, not a file", name_);
    seekable_ = S_ISREG(status.st_mode);
    if (!seekable_) return;
    origin_ = std::clamp<off_t>(::lseek(file_->number(), 0, SEEK_CUR), 0, status.st_size);
    size_ = status.st_size - origin_;
}

ByteSource::ByteSource(std::string_view bytes, std::string name)
    : name_(std::move(name)), memory_(bytes), size_(bytes.size()) {}

ByteSource::ByteSource(std::function<std::unique_ptr<ByteProducer>()> make_producer, std::string name, bool can_restart)
    : name_(std::move(name)), seekable_(false), make_producer_(std::move(make_producer)), can_restart_(can_restart) {}

ByteSource ByteSource::as_seekable() && {
    if (seekable_) return std::move(*this);
    constexpr std::uint64_t largest_copy = std::uint64_t{64} << 30;
    Descriptor file = nameless_file();
    std::string piece(1 << 16, '\0');
    for (std::size_t count = 0; (count = read(piece.data(), piece.size())) > 0;) {
        if (position_ > largest_copy)
            refuse("{} is larger than the limit of 64 GiB for a pipe or a packed file; unpack it first", name_);
        file.write({piece.data(), count});
    }
    ::lseek(file.number(), 0, SEEK_SET);
    ByteSource copy(std::move(file));
    copy.name_ = name_;
    return copy;
}

/// Returns false at the end.
bool ByteSource::produce() {
    if (!production_.producer) production_.producer = make_producer_();
    const std::size_t size = production_.bytes.size();
    production_.producer->produce(production_.bytes);
    return production_.bytes.size() > size;
}

double ByteSource::progress() const {
    if (production_.producer) return production_.producer->progress();
    return size_ == 0 ? 0 : std::min(1.0, static_cast<double>(position_) / static_cast<double>(size_));
}

bool ByteSource::ready() const {
    return seekable_ || make_producer_ || stopped_ || !peeked_.empty() || readable_within(*file_, 0);
}

std::size_t ByteSource::read(char* bytes, std::size_t most) {
    std::size_t count = 0;
    if (seekable_) {
        count = read_at(position_, bytes, most);
    } else if (make_producer_) {
        if (production_.taken == production_.bytes.size()) {
            production_.bytes.clear();
            production_.taken = 0;
            produce();
        }
        count = production_.bytes.copy(bytes, most, production_.taken);
        production_.taken += count;
    } else if (peeked_.empty()) {
        count = read_pipe(bytes, most);
    } else {
        count = peeked_.copy(bytes, most);
        peeked_.erase(0, count);
    }
    position_ += count;
    return count;
}

std::string ByteSource::peek(std::size_t count) {
    std::string bytes(count, '\0');
    if (seekable_) return bytes.erase(read_at(0, bytes.data(), count));
    if (make_producer_) {
        while (production_.bytes.size() < count && produce()) continue;
        return production_.bytes.substr(0, count);
    }
    while (peeked_.size() < count) {
        const std::size_t got = read_pipe(bytes.data(), count - peeked_.size());
        if (got == 0) break;
        peeked_.append(bytes, 0, got);
    }
    return peeked_.substr(0, count);
}

std::size_t ByteSource::read_at(std::uint64_t offset, char* bytes, std::size_t count) const {
    if (file_) return file_->read_at(origin_ + offset, bytes, count);
    return offset < memory_.size() ? memory_.copy(bytes, count, offset) : 0;
}

std::size_t ByteSource::read_pipe(char* bytes, std::size_t most) {
    // A signal ends poll() at once. The timeout covers a signal that arrives just before poll(), or in another thread.
    constexpr int poll_timeout_ms = 200;
    while (!(stopped_ = stopped_ || (stop_ && stop_()))) {
        if (!readable_within(*file_, poll_timeout_ms)) continue;
        const ssize_t got = ::read(file_->number(), bytes, most);
        if (got >= 0) return got;
        if (errno != EINTR && errno != EAGAIN) fail("cannot read {}: {}", name_, system_reason());
    }
    return 0;
}

}  // namespace cellflow
