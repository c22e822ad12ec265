#include "tests/fuzz/targets.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <bit>

#include "conversions/error.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/sinks/modbus_server/framing.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/formats/log_description.hpp"
#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tests/support/scripted_port.hpp"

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
    } catch (const LinkError&) {
        return false;
    }
}

/// A zip archive of these names and contents, not compressed.
std::string zip_of(const std::map<std::string, std::string_view>& files) {
    const auto number = [](std::uint64_t value, std::size_t size) {
        return std::string(std::bit_cast<std::array<char, 8>>(value).data(), size);
    };
    std::string entries;
    std::string directory;
    for (const auto& [name, content] : files) {
        const std::vector<Bytef> bytes(content.begin(), content.end());
        const std::string common = number(20, 6) + number(0, 4) + number(crc32_z(0, bytes.data(), bytes.size()), 4) +
                                   number(content.size(), 4) + number(content.size(), 4) + number(name.size(), 4);
        directory += fmt::format("PK\1\2{}{}{}{}{}", number(20, 2), common, std::string(10, '\0'),
                                 number(entries.size(), 4), name);
        entries += fmt::format("PK\3\4{}{}{}", common, name, content);
    }
    return entries + directory + "PK\5\6" + number(0, 4) + number(files.size(), 2) + number(files.size(), 2) +
           number(directory.size(), 4) + number(entries.size(), 6);
}

void parse_units(std::string_view bytes) {
    const std::string_view value = bytes.substr(0, bytes.find('\n'));
    parse_value(value, std::nullopt);
    if (value.size() < bytes.size()) convert(value, bytes.substr(value.size() + 1));
}

/// A log of any format. The seeds of a target decide which reader it explores.
void parse_log(std::string_view bytes) {
    const auto ignore = [](const std::string&) {};
    const auto source = table_source({bytes, "fuzz"}, {"daq"}, ignore);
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

void describe_any_log(std::string_view bytes) {
    describe_log({bytes, "fuzz"}, {}, [](const std::string&) {});
}

/// The bytes become a workbook's one sheet, since hardly any change to a whole workbook would pass its checksums.
void parse_sheet(std::string_view bytes) {
    parse_log(zip_of(
        {{"_rels/.rels",
          R"(<Relationships><Relationship Id="a" Type="/officeDocument" Target="xl/workbook.xml"/></Relationships>)"},
         {"xl/workbook.xml", R"(<workbook><sheets><sheet name="log" id="a"/></sheets></workbook>)"},
         {"xl/_rels/workbook.xml.rels",
          R"(<Relationships><Relationship Id="a" Type="/worksheet" Target="sheet.xml"/></Relationships>)"},
         {"xl/sheet.xml", bytes}}));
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

void parse_line_reply(std::string_view bytes) {
    static const auto source = source_with(
        "type = 'line'\npoll = 'A'\nvariables = { a = { field = 2, unit = 'g' }, b.after = 'T=', c.characters = [3, 9] "
        "}");
    row_from(*source, bytes);
}

void parse_ak_reply(std::string_view bytes) {
    static const auto source = source_with("type = 'ak'\nvariables = { a.field = 1, b.field = 3 }");
    row_from(*source, bytes);
}

void parse_modbus_requests(std::string_view bytes) {
    std::string input(bytes);
    std::string output;
    const auto read = [](std::size_t, std::size_t count) { return std::optional(std::vector<std::uint16_t>(count)); };
    if (!modbus_server_sink::answer_requests(input, output, read)) refuse("not Modbus TCP");
    if (input.size() >= 260) fail("more than one request is left over");
}

}  // namespace

const std::map<std::string, bool (*)(std::string_view)>& fuzz_targets() {
    static const std::map<std::string, bool (*)(std::string_view)> targets = {
        {"units", takes<parse_units>},
        {"text_log", takes<parse_log>},
        {"log_description", takes<describe_any_log>},
        {"packed", takes<parse_log>},
        {"xlsx", takes<parse_sheet>},
        {"mdf", takes<parse_log>},
        {"tdms", takes<parse_log>},
        {"mcap", takes<parse_mcap>},
        {"frames", takes<parse_frames>},
        {"line", takes<parse_line_reply>},
        {"ak", takes<parse_ak_reply>},
        {"modbus_server", takes<parse_modbus_requests>}};
    return targets;
}

}  // namespace cellflow::testing
