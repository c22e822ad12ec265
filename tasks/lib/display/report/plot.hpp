#pragma once

#include <string>
#include <vector>

#include "conversions/table.hpp"

namespace cellflow::report {

/// A chart as inline SVG. The series styles differ in shape, so the chart is also readable in black and white.
struct Plot {
    enum class Style {
        line,  ///< a line with a gap wherever y is NaN
        dots,
        rings,  ///< points that were left out
        ticks,  ///< marks along the bottom, at each x
    };
    struct Series {
        Style style = Style::line;
        std::vector<Point> points;
    };

    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    bool shows_zero = false;
    int height = 260;
    std::vector<std::pair<std::string, Interval>> shaded;  ///< stretches of x, each with a label

    std::string svg() const;
};

}  // namespace cellflow::report
