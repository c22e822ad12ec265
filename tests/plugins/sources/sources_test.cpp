#include <doctest/doctest.h>
#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tests/support/scripted_port.hpp"

namespace cellflow::testing {
namespace {

/// The values of one poll as text, with "bad" for a bad sample and "?" after an uncertain one.
std::string values_from(const SourceLink& source, std::string_view reply) {
    try {
        std::vector<std::string> values;
        for (const auto& [value, flags] : row_from(source, reply).samples)
            values.push_back(is_bad(flags) ? "bad" : fmt::format("{}{}", value, flags != 0 ? "?" : ""));
        return joined(values, " ");
    } catch (const LinkError& error) {
        return error.what();
    }
}

std::string line_values(const std::string& keys, const std::string& line) {
    return values_from(*source_with("type = 'line'\npoll = 'send'\n" + keys), line + "\r\n");
}

std::string complaints_about(const std::string& text) {
    try {
        return joined(build_cell(CellSource::parse(text, "cell.toml"), builtin_types()).warnings);
    } catch (const InputError& error) {
        return error.what();
    }
}

TEST_CASE("line: fields by place and by label") {
    const std::string two = "variables = { a = { field = 2 }, b = { field = 3 } }";
    CHECK(line_values(two, "A +014.70 -025.00 Air") == "14.7 -25");
    CHECK(line_values(two, "A +014.70 +025.00 Air MOV") == "bad bad");
    CHECK(line_values(two, "A +014.70 +025.00 Air LCK") == "14.7 25");
    CHECK(line_values(two, "?") == "bad bad");
    CHECK(line_values(two, "+1.0E+00,,+3.5E-01") == "bad 0.35");
    CHECK(line_values(two, "1.0 - 3.0") == "bad 3");
    CHECK(line_values(two, ">send\r\n1, 2, 3") == "2 3");
    CHECK(
        line_values("variables = { t = { after = 'T=', unit = 'degC' }, h = { after = 'RH=' }, p = { after = 'P=' } }",
                    "dT= 5 T=-31.1 'C RH= ***.* %RH") == "-31.1 bad bad");
}

TEST_CASE("line: a sign, a decimal comma or a unit is never lost") {
    const std::string weight = "variables.w = { field = 1, unit = 'g' }\n";
    CHECK(line_values(weight, "-    12.5 g") == "-12.5");
    CHECK(line_values(weight, "12.5g") == "12.5");
    CHECK(line_values(weight, "12.5 kg") == "bad");
    CHECK(line_values(weight, "12.5kg") == "bad");
    for (const char* line : {"3.52 oz", "499 ct", "12 PCS"}) CHECK(line_values(weight, line) == "bad");
    CHECK(line_values(weight, "12.5 G") == "12.5");
    CHECK(line_values(weight, "1,234.5 g").find("thousands") != std::string::npos);
    CHECK(line_values("variables.t = { field = 1, unit = 'degC' }", "71.6 \260F") == "bad");
    CHECK(line_values("variables.p = { field = 1, unit = 'bara' }", "0.5 barg") == "bad");
    CHECK(line_values(weight, "12.5.1") == "bad");
    CHECK(line_values(weight, "12,5").find("decimal comma") != std::string::npos);
    CHECK(line_values(weight + "decimal = ','", "12,5 g") == "12.5");
    CHECK(line_values(weight, std::string(5000, '1')).starts_with("no line has ended"));
}

TEST_CASE("line: an instrument's own word for a fault makes the sample bad") {
    const std::string second = "variables.x = { field = 2 }";
    CHECK(line_values(second, "ST,+00123.45  g") == "123.45");
    for (const char* line : {"OL,+9999999E+19", "OL,-9999999E+19", "A +014.70 +025.00 Air ADC", "^ 0.000 g"})
        CHECK(line_values(second, line) == "bad");
}

TEST_CASE("line: a sign that stands apart from its number is kept, or else the sample is bad") {
    CHECK(line_values("variables.x.field = 3", "ST,GS-   1.25 kg") == "-1.25");
    CHECK(line_values("variables.x.field = 1", "-   .25") == "-0.25");
    CHECK(line_values("separator = ','\nvariables.x.field = 2", "ST,-   1.25") == "-1.25");
    CHECK(line_values("variables.x.field = 3", "001 +  12.5 g") == "12.5");
    CHECK(line_values("variables.x.field = 3", "001 -  12.5 g") == "bad");
    CHECK(line_values("separator = ','\nvariables.x.field = 3", "ST,-,12.5") == "bad");
    CHECK(line_values("variables.x.field = 3", "1.0 --- 3.0") == "3");
    for (const char* line : {"21.5,--.-,1013.2", "21.5 12.5- 1013.2"})
        CHECK(line_values("variables.x.field = 3", line) == "1013.2");
}

TEST_CASE("line: a line of fixed width") {
    const std::string weight = "variables.w = { characters = [5, 11], unit = 'g' }";
    CHECK(line_values(weight, "001 -  12.5 g") == "-12.5");
    CHECK(line_values(weight, "       12.5 g") == "12.5");
    for (const char* line : {"001    12.5 kg", "001    12", "001-   12.5 g", "001  1 12.5 g", "001    12,5 g",
                             "GS 12345.67 g", "GS    1.234E-3", "GS   12.3456 g"})
        CHECK(line_values(weight, line) == "bad");
    const auto packed =
        source_with("type = 'line'\npoll = 'A'\nvariables = { a.characters = [1, 4], b.characters = [5, 8] }");
    CHECK(values_from(*packed, "0012-034\r") == "12 -34");
    CHECK(values_from(*packed, "001200340\r") == "bad bad");
}

TEST_CASE("line: a word with no number is the reply only if nothing follows it") {
    CHECK(line_values("variables.x.field = 1", "OK\r\n12.5") == "12.5");
    CHECK(line_values("variables.x.field = 1", "OK") == "bad");
}

TEST_CASE("ak: every analyser of a bench must be in the required state") {
    const auto value = [](const std::string& states) {
        return values_from(*source_with("type = 'ak'\nrequired_state = 'SMGA'\nvariables.a.field = 1"),
                           "\x02 ASTZ 0 " + states + "\x03\x02 AKON 0 7\x03");
    };
    for (const char* states : {"SMGA", "SMAN SMGA SNOX SARE SDRY", "KV SREM STBY K1 SREM SMGA K2 SREM SMGA K3 #",
                               "SMGA SREM", "K0 SREM K1 SREM SMGA", "SREM K1 SMGA K2 SMGA"})
        CHECK(value(states) == "7");
    for (const char* states :
         {"", "SREM", "K1 SREM SMGA K2 SREM SNAB", "K1 SMGA K2 SLIN", "SREM SMGA SMAN SPAU", "SATK SMGA"})
        CHECK(value(states) == "bad");
}

TEST_CASE("a reply that has lost or gained a field gives no value under the wrong name") {
    const auto line = source_with("type = 'line'\npoll = 'A'\nvariables = { t = { field = 3 }, q = { field = 4 } }");
    const auto values = [&](const std::string& reply) { return values_from(*line, reply + "\r"); };
    for (const char* damaged : {"A +14.7+25.0 +2.5 +1.9 Air", "A +14.7 +2.5 +1.9 Air", "A +14.7 +25.0 +2"}) {
        CHECK(values("A +14.7 +25.0 +2.5 +1.9 Air") == "25 2.5");
        CHECK(values(damaged) == "bad bad");
    }
    CHECK(values("A +14.7 +25.0 +2.5 +1.9 Air LCK") == "25 2.5");
    for (int i = 0; i < 20; ++i) CHECK(values("A +25.0 +2.5") == "bad bad");
    for (int i = 0; i < 10; ++i) values("A +14.7 +25.0 +2.5 +1.9 +7.0 Air");
    CHECK(values("A +14.7 +25.0 +2.5 +1.9 +7.0 Air") == "25 2.5");

    const auto bench = source_with("type = 'ak'\nvariables = { a = { field = 1 }, b = { field = 2 } }");
    for (const std::string damaged : {"41250312.5", "# 41252 312.5"}) {
        CHECK(values_from(*bench, "\x02 AKON 0 41250 312.5\x03") == "41250 312.5");
        CHECK(values_from(*bench, "\x02 AKON 0 " + damaged + "\x03") == "bad bad");
    }
    CHECK(values_from(*bench, "\x02 AKON 0 41250 #\x03") == "41250 bad");
}

TEST_CASE("ak: values, marks, the status digit and refusals") {
    const auto values = [](const std::string& reply) {
        return values_from(
            *source_with("type = 'ak'\nvariables = { a = { field = 1 }, b = { field = 2 }, c = { field = 3 } }"),
            "\x02" + reply + "\x03");
    };
    CHECK(values(" AKON 0 412.5 #20.9 #") == "412.5 bad bad");
    CHECK(values("0AKON 7 -1.5E2\r\n2") == "-150? 2? bad");
    CHECK(values(" AKON 0 9 9\x02 AKON 0 1 2 3") == "1 2 3");
    CHECK(values(" ASTZ 0 1 2 3") == "no reply");
    CHECK(values(" AKON 0 K1 BS") == "the instrument refuses 'AKON K0': it is busy (BS)");
    CHECK(values(" ???? 0") == "the instrument does not understand 'AKON K0'");
}

TEST_CASE("mistakes in sources and sinks are named when the cell file is checked") {
    const std::string modbus = "[source.s]\ntype = 'modbus'\n";
    const std::string tcp = modbus + "endpoint = 'tcp://127.0.0.1'\n";
    const std::string x = "variables.x = { address = 1, type = 'u16', unit = 'kPa' }\n";
    const std::string meter = "[meter.m]\ntype = 'filter'\nwindow = '1 s'\ninputs.x = ";
    const std::string server = "[sink.k]\ntype = 'modbus_server'\nendpoint = 'tcp://:1503'\norder = 'ABCD'\n";
    CHECK(complaints_about(tcp + x + meter + "'s.x'\n" + server +
                           "variables.a = { from = 'm.x', address = 0, unit = 'bar' }") == "");
    const std::vector<std::pair<std::string, std::string>> mistakes = {
        {modbus + "endpoint = 'serial:///dev/ttyS0?baud=14400'\n" + x, "cannot be set to 14400 baud"},
        {modbus + "endpoint = 'serial:///dev/ttyS0'\nunit_id = 0\n" + x, "broadcast"},
        {modbus + "endpoint = '127.0.0.1:502'\n" + x, "starts with tcp://"},
        {tcp + "variables.x = { register = 40001, type = 'u16' }", "leave that digit out"},
        {tcp + "variables.x = { register = 30001, type = 'u16' }", R"(set table = "input")"},
        {tcp + "variables.x = { register = 300001, type = 'u16' }", R"(set table = "input")"},
        {tcp + "variables.x = { register = 10001, table = 'discrete' }", "leave that digit out"},
        {tcp + "variables.x = { address = 0, table = 'coil', type = 'u32' }", "is 0 or 1"},
        {"[source.t]\ntype = 'line'\nendpoint = 'tcp://:1'\nvariables.x.characters = [9, 5]", "as in [5, 14]"},
        {tcp + "variables.x = { address = 0, type = 'f32' }", "is taken as ABCD"},
        {tcp + "variables.x = { address = 0, type = 'u16', no_value = [-1] }", "cannot hold"},
        {tcp + x + meter + "'s.y'", "has no variable 'y'"},
        {tcp + x + meter + "{ from = 's.x', as = 'K' }", "not of temperature"},
        {tcp + x + "[source.t]\ntype = 'ak'\nendpoint = 'tcp://localhost:502'\nvariables.x.field = 1", "same line"},
        {"[source.t]\ntype = 'ak'\nendpoint = 'tcp://:1'\ncommand = 'SREM K0'\nvariables.x.field = 1", "read command"},
        {"[source.t]\ntype = 'mqtt'\nendpoint = 'mqtt://h'\npassword = 'x'\nvariables.x.topic = 'a'",
         "copied into recordings"},
        {tcp + x + server + "variables.a = { from = 's.x', address = 0, unit = 'psig' }", "barometer"},
        {tcp + x + server + "variables.a = { from = 's.x', address = 0, status_address = 1 }", "already used"}};
    for (const auto& mistake : mistakes) {
        const std::string complaints = complaints_about(mistake.first);
        CHECK_MESSAGE(complaints.find(mistake.second) != std::string::npos, mistake.second << ": " << complaints);
    }
}

TEST_CASE("the sample of every source and sink loads without a warning") {
    const Registry& types = builtin_types();
    for (const std::string& name : types.source_names()) CHECK(complaints_about(types.find_source(name)->sample) == "");
    for (const std::string& name : types.sink_names()) CHECK(complaints_about(types.find_sink(name)->sample) == "");
}

}  // namespace

}  // namespace cellflow::testing
