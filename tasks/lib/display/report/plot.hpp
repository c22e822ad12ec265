#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conversions/table.hpp"

namespace cellflow::report {

/// A chart as inline SVG. The series styles differ in shape, so the chart is also readable in black and white.
struct Plot {
    enum class Style {
        line,  ///< a line with a gap wherever y is NaN
        dashed,
        dots,
        specks,  ///< small dots, for thousands of points
        rings,   ///< points that were left out
    };
    struct Series {
        Style style = Style::line;
        std::vector<Point> points;
    };

    /// Stretches of x that are tinted. Beneath the chart they get a row of bars, which has the label.
    struct Marks {
        std::string label;
        bool is_bad = false;
        std::vector<Interval> stretches;
    };

    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    bool shows_zero = false;
    int height = 260;
    std::vector<std::pair<std::string, Interval>> shaded;  ///< stretches of x, each with a label
    std::vector<Marks> marks;
    int width = 800;
    std::optional<Interval> x_range;  ///< if not set, the range of the points

    std::string svg() const;
};

}  // namespace cellflow::report
