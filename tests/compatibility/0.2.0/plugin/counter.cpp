#include <cellflow/plugin.hpp>

#include <memory>
#include <string_view>

// A source type in a plugin: a made-up pulse counter, which answers the byte "?" with its count in one byte.

namespace {

using namespace cellflow;

class Counter final : public SourceDriver {
public:
    bool read(Port& port, SourceRow& row) override {
        port.send("?");
        std::string_view reply;
        while (reply.empty()) reply = port.receive();  // throws at the timeout
        for (SourceSample& sample : row.samples) sample = {static_cast<double>(static_cast<unsigned char>(reply[0]))};
        return true;
    }
};

}  // namespace

CELLFLOW_PLUGIN(registry) {
    SourceType type{{.name = "counter", .summary = "a made-up pulse counter", .schemes = {{"tcp"}, {"serial"}}}};
    type.build = [](LinkSetup&) -> std::unique_ptr<SourceDriver> { return std::make_unique<Counter>(); };
    registry.add_source(type);
}
