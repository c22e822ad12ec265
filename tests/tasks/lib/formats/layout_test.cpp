#include <fmt/format.h>

#include "tasks/lib/formats/text/line_reader.hpp"
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

/// Every file here holds the same two rows.
void check_reads_cleanly(const std::string& text, const std::string& columns = "dp [Pa], t1 [°C]",
                         const StreamSettings& settings = {}) {
    CAPTURE(text);
    const Reading reading = read_log(text, {"dp", "t1"}, settings);
    CHECK(reading.columns == columns);
    CHECK(reading.rows == "0: 1.5 20; 0.5: -2.25 21");
    CHECK(reading.warnings == "");
}

std::string in_utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xff);
        bytes += static_cast<char>(big_endian ? unit & 0xff : unit >> 8);
    }
    return bytes;
}

std::string with_header(const std::string& head) { return head + "\n0,1.5,20\n0.5,-2.25,21\n"; }

}  // namespace

TEST_CASE("any separator and any line end") {
    check_reads_cleanly("time [s],dp [Pa],t1 [°C]\n0,1.5,20\n0.5,-2.25,21");
    check_reads_cleanly("time [s]\tdp [Pa]\tt1 [°C]\r\n0\t1.5\t20\r\n0.5\t-2.25\t21\r\n");
    check_reads_cleanly("time [s];dp [Pa];t1 [°C]\r0;1.5;20\r0.5;-2.25;21\r");
    check_reads_cleanly("time [s] | dp [Pa] | t1 [°C]\n0 | 1.5 | 20\r\n0.5 | -2.25 | 21\r");
    check_reads_cleanly("  time [s]  dp [Pa]  t1 [°C]\n  0  1.5  20\n  0.5 -2.25 \t 21\n");
    check_reads_cleanly("time[s]\t\tdp[Pa]\tt1[°C]\n0\t1.5\t20\n0.5\t-2.25\t21\n");
    check_reads_cleanly("time [s], dp [Pa], t1 [°C],\n0, 1.5, 20,\n0.5, -2.25, 21,\n");
    check_reads_cleanly("sep=;\ntime [s];dp [Pa];t1 [°C]\n0;1.5;20\n0.5;-2.25;21\n");
    check_reads_cleanly("time [s]!dp [Pa]!t1 [°C]\n0!1.5!20\n0.5!-2.25!21\n", "dp [Pa], t1 [°C]", {.separator = '!'});
}

TEST_CASE("a line end that falls between two reads counts once") {
    for (std::size_t padding = 65520; padding < 65540; ++padding) {
        const Reading reading = read_log(std::string(padding, 'x') + "\r\ntime,dp\r\n0,1\r\nx,2\r\n");
        CHECK(reading.warnings == Has{"log.csv:4: skipped 'x,2'"});
    }
}

TEST_CASE("Unicode, with or without its mark") {
    check_reads_cleanly(with_header("\uFEFFtime [s],dp [Pa],t1 [°C]"));
    const std::u16string text = u"time [s]\tdp [Pa]\tt1 [°C]\r\n0\t1.5\t20\r\n0.5\t-2.25\t21\r\n";
    for (const bool big_endian : {false, true}) {
        check_reads_cleanly(in_utf16(u"\uFEFF" + text, big_endian));
        check_reads_cleanly(in_utf16(text, big_endian));
    }
}

TEST_CASE("a code page is known by the units that it gives") {
    // The degree sign in Windows-1252, Mac Roman, Shift-JIS, GBK and code page 850.
    for (const std::string degree : {"\xB0", "\xA1", "\x81\x8B", "\xA1\xE3", "\xF8"}) {
        check_reads_cleanly(with_header("time [s],dp [Pa],t1 [" + degree + "C]"));
    }
    check_reads_cleanly(with_header("time [s],dp [Pa],t1 [\x81\x8E]"), "dp [Pa], t1 [℃]");
    CHECK(read_log("time,Press\xE3o (MPa),t [°C]\n0,1,2\n", {"Pressão", "t"}).columns == "Pressão [MPa], t [°C]");
    CHECK(read_log("time,\xC4\xCF [Pa]\n0,1\n", {"ДП"}, {.encoding = "CP1251"}).columns == "ДП [Pa]");
    CHECK(log_refusal("time,dp\n0,1\n", {"dp"}, {.encoding = "Klingon"}) == Has{"unknown encoding 'Klingon'"});
}

TEST_CASE("units in brackets, or in a row of their own") {
    check_reads_cleanly(with_header("Time[s],dp[Pa],t1[°C]"));
    check_reads_cleanly(with_header("Time (s),dp (Pa),t1 (°C)"));
    check_reads_cleanly(with_header("time,dp,t1\ns,Pa,°C"));
    check_reads_cleanly(with_header("time,dp,t1\n,[Pa],(°C)"));
    check_reads_cleanly(with_header("s,Pa,°C\ntime,dp,t1"));
    check_reads_cleanly(
        with_header("\"TOA5\",\"rig\"\n\"time\",\"dp\",\"t1\"\n\"s\",\"Pa\",\"°C\"\n\"\",\"Smp\",\"Avg\""));
    check_reads_cleanly(with_header("\"time\n[s]\",\"dp\n[Pa]\",\"t1\n[°C]\""));
    check_reads_cleanly(with_header("time,dp,t1\ns,Pa,1"), "dp [Pa], t1 [1]");
    check_reads_cleanly(with_header("time,dp (lb/(ft s)),t1"), "dp [lb/(ft s)], t1 []");
    CHECK(read_log("t,P,T\ns,kPa,K\n0,1,2\n", {}).columns == "P [kPa], T [K]");
    CHECK(read_log("time,p (inlet),p (outlet)\ns,kPa,bar\n0,1,2\n", {"p (outlet)"}).columns == "p (outlet) [bar]");
}

TEST_CASE("whatever stands above the names") {
    check_reads_cleanly(with_header("Rig 3, morning run\n\ntime [s],dp [Pa],t1 [°C]"));
    check_reads_cleanly(
        with_header("Operator,Lab,\nRate,2,\nStarted,2024-03-04,10:00:00\n,,\ntime [s],dp [Pa],t1 [°C]"));
    check_reads_cleanly(with_header("Clock,Intake,Intake\ntime [s],dp [Pa],t1 [°C]\n----,----,----"));
    check_reads_cleanly(with_header("Channels,dp,t1\nGain,2,3\ntime [s],dp [Pa],t1 [°C]"));
    check_reads_cleanly(with_header("# synthetic\n# time [s],dp [Pa],t1 [°C]"));
    check_reads_cleanly("% time[s] dp[Pa] t1[°C]\n0 1.5 20\n0.5 -2.25 21\n");
    check_reads_cleanly("#\ttime[s]\tdp[Pa]\tt1[°C]\n0\t1.5\t20\n0.5\t-2.25\t21\n");
    check_reads_cleanly("#,time[s],dp[Pa],t1[°C]\n1,0,1.5,20\n2,0.5,-2.25,21\n");
    check_reads_cleanly(with_header("time,dp,t1\ntime [s],dp [Pa],t1 [°C]"), "dp [Pa], t1 [°C]", {.header_line = 2});
}

TEST_CASE("LabVIEW's two header blocks, with or without names to look for") {
    const std::string text =
        "LabVIEW Measurement\t\nWriter_Version\t2\nTime\t09:00:00.12345678901234\n***End_of_Header***\t\n\t\n"
        "Channels\t2\t\t\nSamples\t1\t1\t\nY_Unit_Label\tPa\t\xB0"
        "C\t\nX_Dimension\tTime\tTime\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t1.0\t1.0\t\n***End_of_Header***\t\t\t\n"
        "X_Value\tdp (Pa)\tt1 (\xB0"
        "C)\tComment\n0.000000\t1.5\t20\tLOST LINK\n0.500000\t-2.25\t21\tOK\n";
    check_reads_cleanly(text);
    CHECK(read_log(text, {}).columns == "dp [Pa], t1 [°C]");
}

TEST_CASE("names keep their own spelling, and match in any case") {
    check_reads_cleanly(with_header("TIME [s], DP  [Pa] ,T1 [°C]"), "DP [Pa], T1 [°C]");
    CHECK(read_log("time;B1: Flow (ml/min)\n0;1\n", {"B1: Flow"}).columns == "B1: Flow [ml/min]");
    CHECK(read_log("time,\"dp, \"\"left\"\" [Pa]\",x\n0,1,2\n", {"dp, \"left\""}).rows == "0: 1");
    CHECK(read_log("Time,101,102\n0,1.5,2.5\n", {"102"}).rows == "0: 2.5");
    CHECK(read_log("time,DP,dp\n0,1,2\n").rows == "0: 2");
    CHECK(read_log("time,dp [Pa],dp [psi]\n0,1,2\n", {"dp [psi]"}).columns == "dp [psi] [psi]");
    CHECK(log_refusal("time,dp [Pa],dp [psi]\n0,1,2\n") ==
          Has{"log.csv:1: 'dp' could be 'dp [Pa]' (column 2) or 'dp [psi]'"});
    CHECK(read_log("time,other\n0,1\n").rows == "0:");
}

TEST_CASE("a file with no header takes its names from the settings") {
    const StreamSettings named{.columns = {"uptime [ms]", "dp [Pa]", "t1 [°C]"}, .time = "uptime"};
    check_reads_cleanly("0\t1.500E+0\t20\r\n500\t-2.25\t21\r\n", "dp [Pa], t1 [°C]", named);
    check_reads_cleanly("booting\nrate 2\n0 1.5 20\n500 -2.25 21\n", "dp [Pa], t1 [°C]", named);
    check_reads_cleanly("a,b,c\n0,1.5,20\n500,-2.25,21\n", "dp [Pa], t1 [°C]", named);
    CHECK(read_log("0,,20\n500,1,21\n", {"dp"}, named).rows == "0: -; 0.5: 1");
    CHECK(read_log("1;NAN\n2;3\n", {"dp"}, {.columns = {"a", "dp"}, .period_ns = 1'000'000'000}).rows ==
          "0: bad; 1: 3");
    CHECK(read_log("1,5\n2,25\n", {"dp"}, {.columns = {"dp"}, .period_ns = 1'000'000'000}).rows == "0: 1.5; 1: 2.25");
    CHECK(log_refusal("0,1,2\n1,2,3\n") ==
          Has{"log.csv:1: no header names the 3 columns of '0,1,2': set `columns` in [stream.daq]"});
    CHECK(log_refusal("0,1,2,3\n1,2,3,4\n", {"dp"}, named) == Has{"has 4 cells, but `columns` names 3"});
    CHECK(log_refusal("0,1\n1,2\n", {"dp"}, named) == Has{"has 2 cells, but `columns` names 3"});
}

TEST_CASE("an unused column never causes a refusal") {
    std::string names = "time [s]";
    std::string row = "0";
    for (int i = 0; i < 600; ++i) {
        names += fmt::format(";c{} [furlong/{}]", i % 500, i);
        row += i % 3 == 0 ? ";1,234" : i % 3 == 1 ? ";03/04/2024" : ";\xFF?";
    }
    const Reading reading = read_log(names + ";dp [Pa]\n" + row + ";7\n");
    CHECK(reading.rows == "0: 7");
    CHECK(reading.warnings == "");
    CHECK(read_log("time,state,dp\n0,idle,1,OK\n1,run,2,OK\n").rows == "0: 1; 1: 2");
}

TEST_CASE("what is no log is refused, and the limits quickly") {
    CHECK(log_refusal("") == "log.csv is empty");
    CHECK(log_refusal("Dear reader\nno numbers here\n") == Has{"log.csv:1: no table of numbers"});
    CHECK(log_refusal("time,dp\n0,1,5\n1,2,5\n") ==
          Has{"log.csv:2: '0,1,5' has 3 cells, but the header on line 1 names 2"});
    CHECK(log_refusal("time,dp\n" + std::string(longest_line + 1, '7')) ==
          Has{"log.csv:2: the line is longer than the limit"});
    CHECK(log_refusal("time,dp" + std::string(5000, ',') + "x\n0,1\n") == Has{"more than the limit of 4096 columns"});
    CHECK(log_refusal("time," + std::string(2000, 'x') + ",y\n0,1,2\n", {}) ==
          Has{"column 2 is longer than the limit"});
    CHECK(read_log("time [s],dp [Pa]\n").warnings == "log.csv has no rows\n");
}

}  // namespace cellflow::testing
