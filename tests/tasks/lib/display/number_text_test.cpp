#include "tasks/lib/display/number_text.hpp"

#include <random>

#include "tasks/lib/display/moment_text.hpp"
#include "tasks/lib/display/text_table.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("a number has five digits, no exponent in the ordinary range, and no negative zero") {
    CHECK(number_text(520.70031) == "520.70");
    CHECK(number_text(1486160.4) == "1486160");
    CHECK(number_text(0.000530254) == "0.00053025");
    CHECK(number_text(99999.7) == "100000");
    CHECK(number_text(9.999996) == "10.000");
    CHECK(number_text(0.1 + 0.2) == "0.3");
    CHECK(number_text(-0.0) == "0");
    CHECK(number_text(-0.00016, {.resolution = 0.01}) == "0");
    CHECK(number_text(1.23456e-9) == "1.2346e-09");
    CHECK(number_text(-1.5e300) == "-1.5e+300");
    CHECK(number_text(5e-324) != "-");
    CHECK(value_text(no_value, "kg") == "-");
    CHECK(value_text(2, "1") == "2");
}

TEST_CASE("any number reads back to within half of its fifth digit") {
    std::mt19937 random(1);
    for (int i = 0; i < 2000; ++i) {
        const double value = std::uniform_real_distribution(-10.0, 10.0)(random) * std::pow(10, i % 30 - 15);
        CHECK(std::abs(std::stod(number_text(value)) / value - 1) <= 5e-5);
    }
}

TEST_CASE("a mean ends at the second digit of its scatter, but keeps three digits") {
    CHECK(number_text(520.70231, precision_of_mean(520.7, 1.89)) == "520.7");
    CHECK(number_text(0.6106042, precision_of_mean(0.61, 8e-6)) == "0.61060");
    CHECK(number_text(8.1679, precision_of_mean(8.1679, 30)) == "8.2");
    CHECK(number_text(81.679, precision_of_mean(81.679, 60)) == "81.7");
    CHECK(number_text(81.679, precision_of_mean(81.679, no_value)) == "81.679");
}

TEST_CASE("a live value at rest reads 0, and a value that jumps or pulsates keeps its size") {
    std::mt19937 random(2);
    std::normal_distribution noise(0.0, 2e-4);
    Scatter at_rest;
    Scatter pulsating;
    Scatter switching;
    int zeros = 0;
    for (int i = 0; i < 1000; ++i) {
        const double value = noise(random);
        at_rest.take(value);
        zeros += number_text(value, at_rest.precision()) == "0" ? 1 : 0;
        pulsating.take(i % 2 == 0 ? 0.02 : 0.62);
        if (i > 50) CHECK(std::stod(number_text(0.62, pulsating.precision())) == 0.62);
        switching.take(i % 2);
        CHECK(number_text(1, switching.precision()).starts_with("1"));
    }
    CHECK(zeros > 950);
}

TEST_CASE("a date is given to the second, in the zone of the cell's streams") {
    const std::int64_t time_ns = 1'774'965'900'987'654'321;  // 2026-03-31T14:05:00.987Z, by `date -u -d @1774965900`
    Cell cell;
    CHECK(moment_text(time_ns, cell) == "2026-03-31T14:05:00Z");
    cell.streams["daq"].time_zone = "Europe/Berlin";
    CHECK(moment_text(time_ns, cell) == "2026-03-31T16:05:00+02:00");
    CHECK(moment_text(time_ns - 7 * 86'400'000'000'000, cell) == "2026-03-24T15:05:00+01:00");
    cell.streams["daq"].time_zone = "America/St_Johns";
    CHECK(moment_text(time_ns, cell) == "2026-03-31T11:35:00-02:30");
    cell.streams["bench"].utc_offset_ns = 0;
    CHECK(moment_text(time_ns, cell) == "2026-03-31T14:05:00Z");
    CHECK(moment_text(12'412'345'678, cell) == "12.4 s");
}

TEST_CASE("numbers line up at their decimal points, but a column with text stays as it is") {
    const TextRows rows = {
        {"name", "mean", "note"}, {"a", "520.7 kg/h", "3 rows"}, {"b", "-0.5", "none"}, {"c", "-", ""}};
    CHECK(decimal_indents(rows) == std::vector<std::vector<int>>{{-1, -1, -1}, {-1, 0, -1}, {-1, 1, -1}, {-1, 2, -1}});
}

TEST_CASE("a wide table is cut into tables that keep its names, and a long line breaks after a sentence") {
    const std::vector<TextTable> parts = cut_to_width({{{"mode", "first", "second"}, {"idle", "1", "2"}}}, 12);
    REQUIRE(parts.size() == 2);
    CHECK(parts[1].rows == TextRows{{"mode", "second"}, {"idle", "2"}});
    CHECK(wrapped("The first is here. The second is too", 30) == "The first is here.\n  The second is too");
    CHECK(wrapped("unbreakable_name", 5) == "unbreakable_name");
}

}  // namespace
}  // namespace cellflow::testing
