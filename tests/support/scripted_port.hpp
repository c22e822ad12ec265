#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "plugins/builtin/builtin.hpp"

namespace cellflow::testing {

/// A port on which every request gets the same bytes back, in pieces.
class ScriptedPort final : public Port {
public:
    explicit ScriptedPort(std::string_view reply) : reply_(reply), unread_(reply) {}

    std::string_view receive() override {
        if (unread_.empty()) throw LinkError(LinkError::Kind::no_answer, "no reply");
        const std::string_view piece = unread_.substr(0, 7);
        unread_.remove_prefix(piece.size());
        return piece;
    }
    std::string_view receive_if_any() override { return unread_.empty() ? "" : receive(); }
    void begin_request(std::size_t /*bytes_on_wire*/) override { unread_ = reply_; }
    void write(std::string_view /*bytes*/) override {}
    void wait_for_reply() override {}
    std::chrono::nanoseconds time_left() const override { return {}; }
    int descriptor() const override { return -1; }

private:
    std::string_view reply_;
    std::string_view unread_;
};

/// The source `s` with these keys, at an endpoint that is never opened.
inline std::shared_ptr<const SourceLink> source_with(const std::string& keys) {
    const std::string text = "[source.s]\nendpoint = 'tcp://127.0.0.1:1'\n" + keys;
    return build_cell(CellSource::parse(text, "cell.toml"), builtin_types()).sources[0];
}

/// Polls the source once. Throws LinkError.
inline SourceRow row_from(const SourceLink& source, std::string_view reply) {
    ScriptedPort port(reply);
    SourceRow row{std::vector<SourceSample>(source.variables.size())};
    source.driver->connect(port);
    source.driver->read(port, row);
    return row;
}

}  // namespace cellflow::testing
