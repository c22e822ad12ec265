#include "tests/fuzz/targets.hpp"

#include "conversions/error.hpp"
#include "plugins/builtin/builtin.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/formats/text/text_description.hpp"

namespace cellflow::testing {
namespace {

template <void (*Parse)(std::string_view)>
bool takes(std::string_view bytes) {
    try {
        Parse(bytes);
        return true;
    } catch (const InputError&) {
        return false;
    } catch (const MalformedMessage&) {
        return false;
    }
}

void parse_units(std::string_view bytes) {
    const std::string_view value = bytes.substr(0, bytes.find('\n'));
    parse_value(value, std::nullopt);
    if (value.size() < bytes.size()) convert(value, bytes.substr(value.size() + 1));
}

void parse_text_log(std::string_view bytes) {
    const auto ignore = [](const std::string&) {};
    describe_text_log({bytes, "fuzz"}, {}, ignore);
    const auto source = text_source({bytes, "fuzz"}, {"daq"}, ignore);
    std::string encoded;
    for (Message message; source->next(message);) {  // whatever a log gives must be a sound frame
        encode(message.frame, encoded);
        try {
            decode(encoded, message.frame);
        } catch (const MalformedMessage& error) {
            fail("a log gave a malformed frame: {}", error.what());
        }
    }
}

void parse_mcap(std::string_view bytes) { describe_mcap({bytes, "fuzz"}); }

/// Frames, each after a byte for its stream and one for its length, through one task of a chain.
void parse_frames(std::string_view bytes) {
    static const auto cell = std::make_shared<const Cell>(build_cell(CellSource::parse(R"(
        [meter.up]
        type = "filter"
        task = "other"
        window = "1 s"
        inputs.x = "b.x"
        [meter.down]
        type = "formula"
        inputs = { p = { from = "a.x", as = "Pa" }, u = "up.x", v = "b.x" }
        formulas.mass_flow = { expression = "p + u / v", unit = "kg/s" }
        [meter.last]
        type = "filter"
        task = "formula"
        window = "2 s"
        inputs.mass_flow = "down.mass_flow"
        outputs = ["total_mass"])",
                                                                                       "fuzz"),
                                                                     builtin_types()));
    static const std::string streams[] = {"a", "b", "up", "_event"};
    Engine engine(cell, {"formula"}, [](const std::string&, const Frame& frame) {
        for (std::size_t row = 0; row < frame.rows(); ++row) row_status(frame, row);
    });
    for (Frame frame; bytes.size() >= 2;) {
        const std::string_view body = bytes.substr(2, static_cast<unsigned char>(bytes[1]));
        decode(body, frame);
        engine.take(streams[bytes[0] & 3], frame);
        engine.awaited();
        bytes.remove_prefix(2 + body.size());
    }
    engine.flush();
}

}  // namespace

const std::map<std::string, bool (*)(std::string_view)>& fuzz_targets() {
    static const std::map<std::string, bool (*)(std::string_view)> targets = {{"units", takes<parse_units>},
                                                                              {"text_log", takes<parse_text_log>},
                                                                              {"mcap", takes<parse_mcap>},
                                                                              {"frames", takes<parse_frames>}};
    return targets;
}

}  // namespace cellflow::testing
