#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/display/report/plot.hpp"

namespace cellflow::report {

/// What a chart needs of one output over a test of any length, in bounded memory. It keeps the least and the greatest
/// value of each group of consecutive rows, so no peak is lost.
class Trend {
public:
    /// A y that is NaN breaks the line.
    void add(Point point);

    /// Notes a stretch of x that is not good. If there are very many, stretches that lie close together are joined.
    void mark(const std::string& cause, bool is_bad, Interval stretch);

    std::vector<Point> line() const;
    /// One for each cause, with the bad ones first.
    std::vector<Plot::Marks> marks() const;

private:
    struct Group {
        Point least{0, HUGE_VAL};
        Point greatest{0, -HUGE_VAL};
        std::optional<double> break_at;

        void join(const Group& other);
    };

    std::vector<Group> groups_;
    std::uint64_t rows_each_ = 1;
    std::uint64_t rows_ = 0;
    std::map<std::string, Plot::Marks> marks_;
};

}  // namespace cellflow::report
