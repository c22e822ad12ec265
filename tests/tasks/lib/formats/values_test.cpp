#include <fmt/format.h>

#include <cstdlib>
#include <random>

#include "tasks/lib/formats/log_description.hpp"
#include "tasks/lib/formats/small_table.hpp"
#include "tasks/lib/formats/text/number.hpp"
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

/// More rows than are sampled for the layout, with the times 10 and up.
std::string many_rows(const std::string& rest_of_row) {
    std::string rows;
    for (int i = 10; i < 2500; ++i) rows += std::to_string(i) + rest_of_row + "\n";
    return rows;
}

}  // namespace

TEST_CASE("numbers are read as strtod reads them") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 20000; ++i) {
        std::string text = std::to_string(random() >> random() % 64) + (i % 7 == 0 ? std::to_string(random()) : "");
        text.insert(random() % (text.size() + 1), ".");
        if (i % 3 == 0) text += fmt::format("E{:+}", static_cast<int>(random() % 80) - 40);
        if (i % 2 == 0) text.insert(0, "-");
        const double expected = std::strtod(text.c_str(), nullptr);
        const char mark = i % 5 == 0 ? ',' : '.';
        text[text.find('.')] = mark;
        double value = 0;
        REQUIRE(read_double(text, mark, value));
        REQUIRE(value == expected);
    }
    double value = 0;
    for (const char* text : {"", "-", ".", "1e", "e5", "1.2.3", "0x10", "--1", "1 2"})
        CHECK(!read_double(text, '.', value));
}

TEST_CASE("decimal commas and thousands marks") {
    CHECK(read_log("time;dp\n0,5;1,25\n1;-2,5E-1\n").rows == "0.5: 1.25; 1: -0.25");
    CHECK(read_log("time;dp\n0.5;1,25\n1.125;1,125\n").rows == "0.5: 1.25; 1.125: 1.125");
    CHECK(read_log("time,dp\n0,\"1,25\"\n").rows == "0: 1.25");
    CHECK(read_log("time,dp\n0,\"1,234.5\"\n1,\"2,345\"\n2,\"1,234,567\"\n").rows == "0: 1234.5; 1: 2345; 2: 1234567");
    CHECK(read_log("time;dp\n0;2.345\n1;1.234,5\n").rows == "0: 2345; 1: 1234.5");
    CHECK(read_log("time;dp\n0;1\u00a0234,5\n1;−2\n2;+1'000\n").rows == "0: 1234.5; 1: -2; 2: 1000");
    CHECK(read_log("time,dp\n0,－１２．５\n").rows == "0: -12.5");
    CHECK(read_log("time\tdp\n0\t1.234\n").rows == "0: 1.234");
    CHECK(read_log("time,dp\n0,(1.5)\n1,2.25-\n2,3\n").rows == "0: -1.5; 1: -2.25; 2: 3");
}

TEST_CASE("1,234 is settled by other rows or by the settings, and otherwise refused") {
    const std::string doubtful = "time;dp;x\n0;1,234;1\n";
    CHECK(log_refusal(doubtful) ==
          "log.csv:2: the ',' in '1,234', in column 'dp', could mark decimals or thousands: "
          "set `decimal` in [stream.daq] to \",\" or \".\"");
    CHECK(log_refusal("time;dp\n0;1.234\n") == Has{"could mark decimals or thousands"});
    CHECK(log_refusal("time\tdp\n0\t1.234\n1\t987\n") == Has{"could mark decimals or thousands"});
    CHECK(log_refusal("time;dp\n0.5;1,234\n") == Has{"could mark decimals or thousands"});
    CHECK(read_log(doubtful, {"dp"}, {.decimal = ','}).rows == "0: 1.234");
    CHECK(read_log(doubtful, {"dp"}, {.decimal = '.'}).rows == "0: 1234");
    CHECK(read_log(doubtful + "1;2;0,5\n").rows == "0: 1.234; 1: 2");
    CHECK(read_log(doubtful + many_rows(";2;1") + "9999;2,5;1\n").rows.starts_with("0: 1.234;"));
    CHECK(read_log(doubtful + many_rows(";2;1") + "9999;2.5;1\n").rows.starts_with("0: 1234;"));
    // A column's own word outweighs its neighbours', however late it comes.
    CHECK(read_log(doubtful + many_rows(";2;0.5") + "9999;2,5;1\n").rows.starts_with("0: 1.234;"));
}

TEST_CASE("an empty cell is no sample, and a failed channel a bad one") {
    CHECK(read_log("time,dp,x\n0,,1\n1,2\n2\n", {"dp", "x"}).rows == "0: - 1; 1: 2 -; 2: - -");
    for (const std::string mark : {"NAN", "NaN", "-nan", "inf", "-9.9E+37", "+9.91e37", "1e999", "BURNOUT", "+OVER",
                                   "#DIV/0!", "#N/A", "n/a", "-----", "-9999", "-999.900024"}) {
        CAPTURE(mark);
        const Reading reading = read_log("time,dp\n0," + mark + "\n1,2\n", {"dp"}, {.failed_values = {-9999, -999.9}});
        CHECK(reading.rows == "0: bad; 1: 2");
        CHECK(reading.warnings == "");
    }
}

TEST_CASE("a last line that is cut off within its last number is no row") {
    std::string text = "time,dp\n";
    for (int second = 0; second < 30; ++second) text += std::to_string(second) + ",1234.5\n";
    const Reading cut_off = read_log(text + "30,12", {"dp"});
    CHECK(cut_off.rows.ends_with("29: 1234.5"));
    CHECK(cut_off.warnings == Has{"it is cut off"});
    CHECK(read_log(text + "30,12\n", {"dp"}).rows.ends_with("30: 12"));
    CHECK(read_log(text + "30,1200", {"dp"}).rows.ends_with("30: 1200"));
    CHECK(read_log(text + "30,12.5", {"dp"}).rows.ends_with("30: 12.5"));
    CHECK(read_log("time,dp\n0,1.5\n1,2", {"dp"}).rows == "0: 1.5; 1: 2");
}

TEST_CASE("other text in a used column is a bad sample, shown with its line") {
    const Reading reading = read_log("time;dp;x\n0;0.5;junk\n1;about 3;1\n2;2,5;1\n");
    CHECK(reading.rows == "0: 0.5; 1: bad; 2: bad");
    CHECK(reading.warnings ==
          "log.csv:3: 'about 3' in column 'dp' is not a number, and is a bad sample\n"
          "log.csv:4: '2,5' in column 'dp' does not have the column's decimal mark, and is a bad sample\n");
    CHECK(read_log("time,dp\n0,1\n" + many_rows(",x")).warnings == Has{"2490 cells in all could not be read"});
}

TEST_CASE("empty rows and repeated headers are passed over") {
    const Reading reading = read_log("time,dp\ns,Pa\n\n0,1\n,,\n   \ntime,dp\ns,Pa\n1,2\n,\n\n\x1A");
    CHECK(reading.rows == "0: 1; 1: 2");
    CHECK(reading.warnings == "");
}

TEST_CASE("a header that changes in mid-file is refused") {
    CHECK(log_refusal("time,dp,x\n0,1,2\n1,1,2\ntime,x,dp\n2,2,1\n") ==
          Has{"log.csv:4: a new header moves or changes"});
    CHECK(log_refusal("time,dp [Pa]\n0,1\ntime,dp [kPa]\n" + many_rows(",1")) == Has{"log.csv:3: a new header"});
    CHECK(log_refusal("time,dp\ns,Pa\n0,1\n1,1\ntime,dp\ns,kPa\n2,1\n") == Has{"log.csv:6: a new header"});
}

TEST_CASE("a row that cannot be read is counted and shown with its line") {
    const Reading reading =
        read_log("time,dp,x\n0,1,1\n1,2,5,1\n# paused, then resumed\n2,3,1\nTotal,6,3\nEnd of log\n");
    CHECK(reading.rows == "0: 1; 2: 3");
    CHECK(reading.warnings == Has{"log.csv:3: skipped '1,2,5,1': it has more cells than the header\n"});
    CHECK(reading.warnings == Has{"log.csv:6: skipped 'Total,6,3'"});
    CHECK(reading.warnings == Has{"log.csv:7: skipped 'End of log'"});
    CHECK(read_log("time,dp\n0,1\n" + many_rows("x,1")).warnings.ends_with("log.csv: 2490 rows were skipped in all\n"));
    CHECK(read_log("time,dp,x\n0,1.25,1\n1,1.2").warnings == Has{"skipped '1,1.2': it is cut off"});
    CHECK(read_log("time dp x\n0 1 2\n1 2\n").warnings == Has{"too few cells"});
    CHECK(log_refusal("time,dp\nx,1\ny,2\n", {"dp"}, {.time = "time"}) ==
          "log.csv:2: skipped 'x,1': its time cannot be read; no other row can be read either");
}

TEST_CASE("with a period, a garbled row takes its time and a remark does not") {
    const Reading reading = read_log("dp,x\n1,0\n2,0,0\n# note\n3,0\nMean,0\nEnd\n", {"dp"}, {.period_ns = 10'000'000});
    CHECK(reading.rows == "0: 1; 0.02: 3");
    CHECK(read_log("dp\n1\nx7\n3\n", {"dp"}, {.period_ns = 1'000'000'000}).rows == "0: 1; 1: bad; 2: 3");
}

TEST_CASE("quotes and remarks move no number") {
    CHECK(read_log("time,note,dp\n0,\"two\nlines, 5\",1\n1,2\" pipe,2\nx,,3\n").warnings == Has{"log.csv:5: skipped"});
    CHECK(read_log("time,note,dp\n0,\"two\nlines, 5\",1\n1,2\" pipe,2\n").rows == "0: 1; 1: 2");
    CHECK(read_log("time,note,dp\n0,ok,1\n1,\"open,2\n2,\"ok\",3\n").rows == "0: 1; 2: 3");
    CHECK(read_log("time,dp,note\n0,1,ok\n1,2,warm, 5 min\n").rows == "0: 1; 1: 2");
    CHECK(read_log("time,dp\n0,1\n1,2,warm\n").rows == "0: 1; 1: 2");
    CHECK(read_log("time,note,dp\n0,ok,1\n1,warm, 5,2\n").rows == "0: 1");
}

TEST_CASE("a row reads the same with its cells in quotes, which takes it the slower way") {
    const std::vector<std::string> cells{
        "1", "-2.5", " 3", "4 ", "5e2", "6e", "7,5", "", "x", "1e40", ".5", "0.12345678901234567891", "Total"};
    std::mt19937 random(7);
    for (const std::string header : {"time;dp;x;y\n0;0.5;0;0.5\n", "x;dp;time;y\n0;0.5;0;0.5\n"}) {
        std::string plain = header;
        std::string quoted = header;
        for (int row = 0; row < 3000; ++row) {
            for (auto left = row % 4 == 0 ? 3 + random() % 3 : 4; left > 0; --left) {
                const std::string& cell = cells[random() % (row % 2 == 0 ? cells.size() : 3)];
                plain += cell + (left > 1 ? ";" : "\n");
                quoted += '"' + cell + (left > 1 ? "\";" : "\"\n");
            }
        }
        for (const StreamSettings& settings :
             {StreamSettings{.header_line = 1}, StreamSettings{.period_ns = 1, .header_line = 1}}) {
            CHECK((read_log(plain, {"dp", "y"}, settings).rows == read_log(quoted, {"dp", "y"}, settings).rows));
        }
    }
}

TEST_CASE("a description gives the layout and each column's mean and range") {
    const std::string text = "Rig\ntime;dp;note\nms;Pa;\n0;1,5;a\n20;;b\n10;NAN;c\n30;4,5;d\nEnd\n";
    const LogDescription log = describe_log(ByteSource(text, "log.csv"), {}, [](const std::string&) {});
    CHECK(fmt::format("{} {} {} {} {} {}", log.encoding, log.separator, log.decimal_mark, log.header_line,
                      log.units_line, log.first_row_line) == "UTF-8 semicolon , 2 3 4");
    CHECK(log.time == "'time', in ms");
    CHECK(fmt::format("{} {} {} {}", log.rows, log.skipped_rows, log.steps_back, log.latest_ns) == "4 1 1 30000000");
    const LogDescription::Column& dp = log.columns.at(1);
    CHECK(fmt::format("{} {} {} {} {} {} {}", dp.unit, dp.samples, dp.bad, dp.empty, dp.mean(), dp.least,
                      dp.greatest) == "Pa 2 1 1 3 1.5 4.5");
    CHECK(log.columns.at(2).role == LogDescription::Column::Role::text);

    const LogDescription bare = describe_log(ByteSource("1\t2\n3\t6\n", "log.csv"), {}, [](const std::string&) {});
    CHECK(bare.time == Has{"no header names the 2 columns"});
    CHECK(bare.columns.at(1).name == "column 2");
    CHECK(bare.columns.at(1).mean() == 4);
}

TEST_CASE("a small table needs no time") {
    const std::string text = "Calibration\npoint;dp [Pa];mass_flow [kg/h]\nA;10,5;1\n-;-;-\nB;20;\n";
    const SmallTable table = read_small_table(ByteSource(text, "points.csv"), {}, [](const std::string&) {});
    CHECK(table.lines == std::vector<std::uint64_t>{3, 5});
    CHECK(rows_text({.time_ns = {0, 0}, .columns = table.columns}) == "0: 10.5 1; 0: 20 -");
    CHECK(table.columns.at(1).unit == "kg/h");
}

TEST_CASE("a mangled log is read or refused, and nothing worse") {
    const std::string clean =
        "Rig;3\nDate;Time;dp [Pa];\"a;b\"\n;;Pa;\xB0\n13/04/2024;10:00:00,5;1.234,5;x\r\n14/04/24;1:05 PM;NAN;\"y\"\n";
    const std::string_view inserted = "\n\r\";,.:\t 09e-#[(\xFF\xFE";
    std::mt19937 random(2);
    int read = 0;
    for (int i = 0; i < 1500; ++i) {
        std::string text = clean;
        for (auto edits = random() % 6; edits > 0; --edits) {
            text.replace(random() % text.size(), random() % 4, random() % 3, inserted[random() % inserted.size()]);
        }
        read += log_refusal(text, {}) == "(not refused)" ? 1 : 0;
    }
    CHECK(read > 500);
}

}  // namespace cellflow::testing
