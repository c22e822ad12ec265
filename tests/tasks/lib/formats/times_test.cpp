#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

using Order = StreamSettings::DateOrder;

std::string log_with_times(const std::string& header, const std::vector<std::string>& times) {
    std::string text = header + ";dp\n";
    for (const std::string& time : times) text += time + ";1\n";
    return text;
}

/// The times as the result table would have them, joined by spaces.
std::string times_of(const std::string& header, const std::vector<std::string>& times,
                     const StreamSettings& settings = {}) {
    std::string rows = read_log(log_with_times(header, times), {"dp"}, settings).rows;
    for (std::size_t at = rows.find(": 1"); at != rows.npos; at = rows.find(": 1")) rows.erase(at, 4);
    return rows;
}

std::string time_refusal(const std::string& header, const std::vector<std::string>& times,
                         const StreamSettings& settings = {}) {
    return log_refusal(log_with_times(header, times), {"dp"}, settings);
}

}  // namespace

TEST_CASE("time_zone reads local times across both changes of daylight saving") {
    const StreamSettings berlin{.time_zone = "Europe/Berlin"};
    CHECK(times_of("time", {"2024-03-31 01:59:00", "2024-03-31 03:00:00"}, berlin) ==
          times_of("time", {"2024-03-31 00:59:00", "2024-03-31 01:00:00"}));
    CHECK(times_of("time", {"2024-10-27 01:50:00", "2024-10-27 02:50:00", "2024-10-27 02:10:00", "2024-10-27 03:00:00"},
                   berlin) == times_of("time", {"2024-10-26 23:50:00", "2024-10-27 00:50:00", "2024-10-27 01:10:00",
                                                "2024-10-27 02:00:00"}));
    CHECK(times_of("time", {"2050-07-01 12:00:00"}, berlin) == times_of("time", {"2050-07-01 10:00:00"}));
    CHECK(time_refusal("time", {"2024-03-31 02:30:00"}, berlin) == Has{"Europe/Berlin"});
}

TEST_CASE("numbers become nanoseconds exactly") {
    CHECK(times_of("Time[s]", {"-0.0", "0.1", "1621.193", "1.5E+3"}) == "0 0.1 1621.193 1500");
    CHECK(times_of("time", {"1700000000.123456789", "0.30000000000000004", "0.0000000015", "-0.0000000015", "1e-99"}) ==
          "1700000000.123456789 0.3 0.000000002 -0.000000002 0");
    CHECK(times_of("uptime [ms]", {"1575643", "0.001"}) == "1575.643 0.000001");
    CHECK(times_of("time_us", {"5"}) == "0.000005");
    CHECK(times_of("t [min]", {"0.1"}) == "6");
    CHECK(times_of("Dauer (h)", {"0,5"}) == "1800");
    CHECK(times_of("time", {"1700000000123456789"}, {.time_unit = "ns"}) == "1700000000.123456789");
    CHECK(times_of("time", {"2", "1"}, {.time_offset_ns = -1'500'000'000}) == "0.5 -0.5");
    CHECK(times_of("time [s]", {"1", "1e30", "2"}) == "1 2");
}

TEST_CASE("a number whose unit is in doubt is questioned") {
    CHECK(time_refusal("time", {"1700000000123"}) == Has{"too large for seconds: set `time_unit` in [stream.daq]"});
    CHECK(time_refusal("time", {"45355.41666667", "45355.41667824"}) == Has{"a spreadsheet's count of days"});
    CHECK(time_refusal("time [ticks]", {"1"}) == Has{"'ticks', which is no unit of time"});
    CHECK(time_refusal("time [ms]", {"1"}, {.time_unit = "s"}) == Has{"is in ms, but `time_unit`"});
    CHECK(read_log(log_with_times("time", {"0", "50", "100"})).warnings == Has{"50 s between rows"});
}

TEST_CASE("the time column is found, or asked for") {
    CHECK(read_log("dp,pulse [ms],T,Time\n1,2,3,4\n").rows == "4: 1");
    CHECK(read_log("n,Logged,dp\n7,2024-03-04 10:00:00,1\n").rows == "2024-03-04T10:00:00Z: 1");
    CHECK(read_log("time,tick [ms],dp\n1,5,1\n", {"dp"}, {.time = "TICK"}).rows == "0.005: 1");
    CHECK(read_log("time,x,time,dp\n1,0,1,5\n").rows == "1: 5");
    CHECK(log_refusal("time,x,time,dp\n1,0,2,5\n") == Has{"their times differ"});
    CHECK(log_refusal("T,dp,pulse [ms]\n1,2,3\n") == Has{"set `time` in [stream.daq], or `period`"});
    CHECK(log_refusal("uptime,dp\n1,2\n", {"dp"}, {.time = "uptme"}) == Has{"did you mean 'uptime'?"});
}

TEST_CASE("dates in every usual form") {
    for (const std::string form :
         {"2024-01-31T13:05:09.25Z", "2024-01-31 13:05:09.250", "2024/01/31 13:05:09,25", "20240131T130509.25",
          "2024-01-31T14:05:09.25+01:00", "2024-01-31 07:35:09.25 -0530", "2024-01-31 13:05:09.25 UTC",
          "31/01/2024 13:05:09:250", "1/31/2024 1:05:09.25 PM", "31.01.2024 13:05:09.25", "1/31/24 13:05:09.25",
          "31 Jan 2024 13:05:09.25", "31-JAN-24 13:05:09.25", "Wed, January 31, 2024 13:05:09.25"}) {
        CAPTURE(form);
        CHECK(times_of("TimeStamp", {form}) == "2024-01-31T13:05:09.25Z");
    }
    CHECK(times_of("time", {"2024-01-31 12:00 AM", "2024-01-31 12:00 PM", "2024-02-29", "2023-02-29 00:00:00"}) ==
          "2024-01-31T00:00:00Z 2024-01-31T12:00:00Z 2024-02-29T00:00:00Z");
    CHECK(times_of("time", {"2024-01-31 10:00:00:5"}) == "2024-01-31T10:00:00.005Z");
    // `date -u -d 2024-01-31T13:05:09 +%s` gives 1706706309.
    CHECK(times_of("time", {"2024-01-31T13:05:09"}, {.time_offset_ns = -1'706'706'309'000'000'000}) ==
          "1970-01-01T00:00:00Z");
}

TEST_CASE("a date with no zone takes that of the settings") {
    const StreamSettings east{.utc_offset_ns = 7'200'000'000'000};
    CHECK(times_of("time", {"2024-07-01 12:00:00", "2024-07-01 12:00:00Z", "2024-07-01 12:00:00 CEST"}, east) ==
          "2024-07-01T10:00:00Z 2024-07-01T12:00:00Z 2024-07-01T10:00:00Z");
    CHECK(time_refusal("time", {"2024-07-01 12:00:00 CST"}) == Has{"set `utc_offset` in [stream.daq]"});
}

TEST_CASE("date and time in columns of their own") {
    CHECK(times_of("Date;Time", {"31/01/2024;23:59:59", "01/02/2024;00:00:01"}) ==
          "2024-01-31T23:59:59Z 2024-02-01T00:00:01Z");
    CHECK(times_of("Hora;Dia", {"10:00:00;2024-01-31"}) == "2024-01-31T10:00:00Z");
    CHECK(times_of("Date&Time;ms", {"2024/01/31 10:00:00;200"}) == "2024-01-31T10:00:00.2Z");
    CHECK(read_log("Date Time dp\n1/31/2024 1:00:00 PM 5\n").rows == "2024-01-31T13:00:00Z: 5");
}

TEST_CASE("03/04/2024 is settled by later rows or by the settings, and otherwise refused") {
    std::vector<std::string> times(2500, "03/04/2024 10:00:00");
    CHECK(time_refusal("time", times) ==
          "log.csv:2: the order of day and month in '03/04/2024 10:00:00' is ambiguous, and no other row settles it: "
          "set `date_order` in [stream.daq] to \"day_first\" or \"month_first\"");
    CHECK(times_of("time", {times[0]}, {.date_order = Order::month_first}) == "2024-03-04T10:00:00Z");
    CHECK(times_of("time (dd/mm/yyyy hh:mm:ss)", {times[0]}) == "2024-04-03T10:00:00Z");
    times.back() = "13/04/2024 10:00:00";
    CHECK(times_of("time", times).starts_with("2024-04-03T"));
    times.back() = "03/13/2024 10:00:00";
    CHECK(times_of("time", times).starts_with("2024-03-04T"));
    CHECK(times_of("time", {"04/04/2024 10:00"}) == "2024-04-04T10:00:00Z");
    CHECK(time_refusal("time", {"25/03/24 10:00"}) == Has{"\"day_first\" or \"year_first\""});
    CHECK(read_log(log_with_times("time", {"03.04.2024 10:00"})).warnings == Has{"is read with the day first"});
}

TEST_CASE("a clock with no date counts on past midnight") {
    CHECK(times_of("Time", {"23:59:59", "00:00:01", "23:59:59.5", "00:00:02"}) == "86399 86401 86399.5 86402");
    CHECK(times_of("Elapsed", {"0:00:01", "100:00:00"}) == "1 360000");
    CHECK(times_of("Time", {"59:59.5", "00:00.5"}) == "3599.5 3600.5");
    CHECK(time_refusal("Time", {"12:30"}) == Has{"could be hours and minutes, or minutes and seconds"});
    CHECK(times_of("Time", {"12:30"}, {.time_unit = "s"}) == "750");
    CHECK(times_of("Time (hh:mm)", {"12:30"}) == "45000");
}

}  // namespace cellflow::testing
