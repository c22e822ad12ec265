//! Habits of real loggers that could give a wrong value or time with no warning.
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {

TEST_CASE("a fraction of a second in its own column is added, in any unit and under any heading") {
    for (const std::string header : {"Time,ms,dp\n", "Time,Fraction [ms],dp\n", "Time,x,dp\nhh:mm:ss,ms,Pa\n"}) {
        CAPTURE(header);
        CHECK(read_log(header + "00:00:01,0,1\n00:00:01,500,2\n00:00:02,250,3\n").rows == "1: 1; 1.5: 2; 2.25: 3");
    }
    CHECK(read_log("Time,us,dp\n00:00:01,0,1\n00:00:01,500000,2\n").rows == "1: 1; 1.5: 2");
}

TEST_CASE("a fraction whose heading tells nothing gets its unit from its values") {
    const auto rows = [](const std::string& heading, const std::string& half) {
        return read_log("Time," + heading + ",dp\n0:00:01,0,1\n0:00:01," + half + ",2\n0:00:02,0,3\n").rows;
    };
    for (const auto& [heading, half] : {std::pair("tenths", "5"), {"1/100 s", "50"}, {"x [cs]", "50"}, {"n", "500"}})
        CHECK(rows(heading, half) == "1: 1; 1.5: 2; 2: 3");
    CHECK(rows("sample", "1") == "1: 1; 1: 2; 2: 3");
    CHECK(rows("x [Pa]", "50") == "1: 1; 1: 2; 2: 3");
}

TEST_CASE("AM or PM in a column of its own") {
    CHECK(read_log("Time,AM/PM,dp\n11:59:59,AM,1\n12:00:00,PM,2\n01:00:00,PM,3\n").rows ==
          "43199: 1; 43200: 2; 46800: 3");
}

TEST_CASE("cells that ran together are found whatever ends the rows") {
    for (const std::string end : {",\n", ",ok\n", ",,\n"}) {
        for (const char* joined : {"1,10.51.5,50.5", "1,1015,50"}) {
            std::string log = "time,a,dp,b,note\n";
            for (const char* row : {"0,10,15,50", joined, "2,10,16,50", "3,10,,"}) (log += row) += end;
            CHECK(read_log(log).rows.starts_with("0: 15; 2: 16"));
        }
    }
    CHECK(read_log("time,dp,note\n0,1,ok\n1,2\n2,3,ok\n").rows == "0: 1; 1: 2; 2: 3");
}

TEST_CASE("two ditto marks hide no rows between them") {
    CHECK(read_log("time,dp,note\n0,1,a\n1,2,\"\n2,3,\n3,4,\"\n4,5,\n").rows == Has{"2: 3"});
}

TEST_CASE("t is the time, and T beside it is not") {
    CHECK(read_log("T [degC],t [s]\n20,0\n21,1\n", {"T"}).rows == "0: 20; 1: 21");
    CHECK(read_log("t [s],T [degC]\n0,20\n1,21\n", {"T"}).rows == "0: 20; 1: 21");
}

TEST_CASE("a short row never gives a column its neighbour's value") {
    const Reading reading = read_log("time\ta\tdp\tb\n0\t10\t20\t30\n1 11\t21\t31\n2\t12\t22\t32\n");
    CHECK(reading.rows == "0: 20; 2: 22");
    CHECK(reading.warnings == Has{"log.csv:3"});
    CHECK(read_log("time a dp b\n0 10 20 30\n1 11-21 31\n2 12 22 32\n").rows == "0: 20; 2: 22");
}

TEST_CASE("a blank after a sign, and a row of units that is a comment") {
    const Reading reading = read_log("time,dp\n#units: s,Pa\n0,+ 20.5\n1,-  1.5\n");
    CHECK(reading.rows == "0: 20.5; 1: -1.5");
    CHECK(reading.columns == "dp [Pa]");
}

TEST_CASE("a date with no marks between its parts") {
    CHECK(read_log("time,dp\n20240314 10:00:00,1\n").rows == read_log("time,dp\n2024-03-14T10:00:00Z,1\n").rows);
}

TEST_CASE("LabVIEW's Delta_X gives the times of rows that have none") {
    CHECK(read_log("LabVIEW Measurement\t\nDelta_X\t0.5\n***End_of_Header***\t\nX_Value\tdp\n\t1\n\t2\n\t3\n").rows ==
          "0: 1; 0.5: 2; 1: 3");
}

}  // namespace cellflow::testing
