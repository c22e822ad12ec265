#include "tasks/lib/bus/keys.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include <cerrno>
#include <cstring>

#include "conversions/error.hpp"
#include "plugins/registry/settings/document.hpp"

namespace cellflow {
namespace {

constexpr std::size_t key_length = 40;
constexpr int key_file_format = 1;

std::string secret_in(const std::filesystem::path& file) {
    try {
        const Node document = read_document(file);
        const Node* format = document.find("format");
        const Node* secret = document.find("secret");
        return format != nullptr && format->number == key_file_format && secret != nullptr ? secret->text : "";
    } catch (const InputError&) {
        return "";  // the parser's message would quote the secret
    }
}

}  // namespace

std::string generate_key_file(const std::filesystem::path& file) {
    char public_key[key_length + 1];
    char secret_key[key_length + 1];
    if (zmq_curve_keypair(public_key, secret_key) != 0) fail("this ZeroMQ was built without CURVE");
    const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor < 0) refuse("cannot create {}: {}", file.string(), std::strerror(errno));
    const std::string text =
        fmt::format("# A cellflow key. Keep this file secret.\nformat = {}\npublic = \"{}\"\nsecret = \"{}\"\n",
                    key_file_format, public_key, secret_key);
    const bool written = write(descriptor, text.data(), text.size()) == std::ssize(text) && fsync(descriptor) == 0;
    const int error = errno;
    close(descriptor);
    if (written) return public_key;
    unlink(file.c_str());
    fail("cannot write {}: {}", file.string(), std::strerror(error));
}

KeyPair read_key_file(const std::filesystem::path& file) {
    struct stat found {};
    if (stat(file.c_str(), &found) != 0) refuse("cannot read the key file {}: {}", file.string(), std::strerror(errno));
    if ((found.st_mode & (S_IRWXG | S_IRWXO)) != 0)
        refuse("others can read the key file {}: chmod 600 it", file.string());
    const std::string secret = secret_in(file);
    char public_key[key_length + 1];
    if (secret.size() != key_length || zmq_curve_public(public_key, secret.c_str()) != 0) {
        refuse("{} is not a key file as `cellflow keygen` writes them", file.string());
    }
    return {public_key, secret};
}

}  // namespace cellflow
