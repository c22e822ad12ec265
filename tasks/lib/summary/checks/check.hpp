#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/table.hpp"
#include "tasks/lib/summary/emissions.hpp"
#include "tasks/lib/summary/test_signals.hpp"

/// The checks that say whether a test is valid. A new check is one file in this folder, and one row in verdict.cpp.
namespace cellflow {

/// From the best to the worst.
enum class Verdict { pass, unknown, fail };
std::string_view name_of(Verdict verdict);

/// A straight line through what the engine did, against what it was to do. The figures are in `unit`.
struct Regression {
    std::string quantity;
    std::string unit;
    std::vector<Point> points;
    std::vector<Point> omitted;
    double slope = 0;
    double intercept = 0;
};

/// One value, held against its limits.
struct Check {
    std::string subject;
    std::string interval;     ///< "composite"; or empty, if the check is of the whole test
    double value = no_value;  ///< this and the limits are in SI; a limit that is NaN does not exist
    double low = no_value;
    double high = no_value;
    Verdict verdict = Verdict::unknown;
    std::string message;                           ///< what a check that cannot be made lacks, or why one fails
    std::string unit;                              ///< in which people read the value; empty for a plain number
    std::string name;                              ///< of the kind of check
    std::shared_ptr<const Regression> regression;  ///< set if the value is its slope

    /// Sets the verdict. A limit includes its end.
    Check& judge() { return judge(value); }
    Check& judge(double rounded_value);
    Check& lacks(std::string what);
};

/// All that the checks can look at.
struct TestRecord {
    const Cell& cell;
    /// If any interval has a weight, only those that have one belong to the test.
    std::vector<IntervalSummary> intervals;
    /// The same without any correction for drift; empty if the cell has none.
    std::vector<IntervalSummary> uncorrected;
    const TestSignals& signals;
    std::string weights_fault;  ///< why the intervals do not fit the named cycle
    std::string today;          ///< YYYY-MM-DD
};

/// Each gives no Check if the cell file does not ask for it.
std::vector<Check> check_carbon_balance(const TestRecord& test);
std::vector<Check> check_drift(const TestRecord& test);
std::vector<Check> check_range(const TestRecord& test);
std::vector<Check> check_cycle(const TestRecord& test);
std::vector<Check> check_proportional_sampling(const TestRecord& test);
std::vector<Check> check_weights(const TestRecord& test);
std::vector<Check> check_doubt(const TestRecord& test);
std::vector<Check> check_limits(const TestRecord& test);
std::vector<Check> check_calibration_due(const TestRecord& test);

/// The day on which the last interval ended, as YYYY-MM-DD in the cell's zone; or else the test's `date`; or else
/// empty.
std::string date_of_test(const Cell& cell, const std::vector<IntervalSummary>& intervals);

struct TestVerdict {
    Verdict verdict = Verdict::unknown;  ///< the worst of any check
    std::vector<Check> checks;

    /// The checks of an emission test that the cell file does not ask for: each name, and what it would need.
    std::vector<std::pair<std::string, std::string>> not_checked;
};

TestVerdict judge_test(const TestRecord& test);

}  // namespace cellflow
