#include "tasks/lib/display/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/report/html.hpp"

namespace cellflow::report {
namespace {

constexpr double marks_height = 22;
constexpr double plot_top = 24;

/// Maps values to pixels. The range of the axis is widened so that both ends are round numbers.
class Axis {
public:
    Axis(Interval values, Interval pixels, double wanted_ticks) : pixels_(pixels) {
        if (!(values.low <= values.high)) values = {0, 1};
        const double size = std::max(std::abs(values.low), std::abs(values.high));
        if (values.high - values.low <= 1e-6 * size)
            values = {values.low - 0.01 * size, values.high + (size > 0 ? 0.01 * size : 1)};
        const double rough = (values.high / wanted_ticks - values.low / wanted_ticks);
        const double decade = std::pow(10, std::floor(std::log10(rough)));
        step_ = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : rough > decade ? 2 : 1);
        tick_range_ = {std::floor(values.low / step_), std::ceil(values.high / step_)};
    }

    double pixel(double value) const {
        return std::lerp(pixels_.low, pixels_.high,
                         (value / step_ - tick_range_.low) / (tick_range_.high - tick_range_.low));
    }

    std::vector<double> ticks() const {
        std::vector<double> values;
        for (int i = 0; i <= tick_range_.high - tick_range_.low; ++i)
            values.push_back((tick_range_.low + i) * step_ + 0.0);
        return values;
    }

private:
    Interval pixels_;
    double step_ = 1;
    Interval tick_range_;
};

std::string tick_text(double value) { return number_text(value, {.digits = 10}); }

Interval extent(const Plot& plot, double Point::*coordinate) {
    const bool is_y = coordinate == &Point::y;
    Interval all = is_y && plot.shows_zero ? Interval{0, 0} : Interval{HUGE_VAL, -HUGE_VAL};
    for (const Plot::Series& series : plot.series) {
        for (const Point& point : series.points) {
            if (!std::isfinite(point.*coordinate)) continue;
            all = {std::min(all.low, point.*coordinate), std::max(all.high, point.*coordinate)};
        }
    }
    return all;
}

std::string drawn(const Plot::Series& series, const Axis& x, const Axis& y) {
    using enum Plot::Style;
    const bool is_line = series.style == line || series.style == dashed;
    std::string path;
    std::string circles;
    bool pen_down = false;
    for (const auto& [across, up] : series.points) {
        if (std::isfinite(up) && (is_line || series.style == specks)) {
            path += fmt::format("{}{:.1f} {:.1f}{}", pen_down ? "L" : "M", x.pixel(across), y.pixel(up),
                                pen_down ? "" : "h0");
        } else if (std::isfinite(up)) {
            circles += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.2" stroke="#18212c" fill="{}"/>)",
                                   x.pixel(across), y.pixel(up), series.style == dots ? "#18212c" : "#fff");
        }
        pen_down = is_line && std::isfinite(up);
    }
    if (path.empty()) return circles;
    return fmt::format(R"(<path d="{}" fill="none" {} stroke-linecap="round" stroke-linejoin="round"/>)", path,
                       series.style == line     ? R"(stroke="#1f6feb" stroke-width="1.4")"
                       : series.style == dashed ? R"(stroke="#5d6b7c" stroke-dasharray="5 4")"
                                                : R"(stroke="#18212c" stroke-width="2.5" opacity=".6")");
}

/// `top` is that of the row of bars.
std::string drawn(const Plot::Marks& marks, const Axis& x, double plot_bottom, double top) {
    constexpr double least_width = 2.5;
    const std::string_view colour = marks.is_bad ? "#cf222e" : "#b57d00";
    std::string tints;
    std::string bars;
    for (const Interval& stretch : marks.stretches) {
        const double width = std::max(least_width, x.pixel(stretch.high) - x.pixel(stretch.low));
        const auto box = [&](double from, double to) {
            return fmt::format("M{:.1f} {}h{:.1f}V{}h-{:.1f}z", x.pixel(stretch.low), from, width, to, width);
        };
        tints += box(plot_top, plot_bottom);
        bars += box(top, top + 5);
    }
    // The label stands at the first stretch, and runs towards the side that has more room.
    const double first = x.pixel(marks.stretches.at(0).low);
    return fmt::format(
        R"(<g fill="{}"><path d="{}" opacity=".2"/><path d="{}"/><text x="{:.1f}" y="{}" text-anchor="{}">{}</text></g>)",
        colour, tints, bars, first, top + 17, first > 450 ? "end" : "start", escaped(marks.label));
}

}  // namespace

std::string Plot::svg() const {
    const double right = width - 18;
    const double bottom = height - 38;
    const double whole_height = height + marks_height * static_cast<double>(marks.size());
    const Interval x_extent = x_range.value_or(extent(*this, &Point::x));
    const Axis y(extent(*this, &Point::y), {bottom, plot_top}, height / 45.0);
    double plot_left = 62;
    for (const double tick : y.ticks())
        plot_left = std::max(plot_left, 8 + 8 * static_cast<double>(tick_text(tick).size()));
    const Axis x(x_extent, {plot_left, right}, width / 85.0);
    std::string markup = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{} against {}">)", width,
                                     whole_height, escaped(y_label), escaped(x_label));
    for (const auto& [label, stretch] : shaded) {
        const double left = x.pixel(std::max(stretch.low, x_extent.low));
        const double length = x.pixel(std::min(stretch.high, x_extent.high)) - left;
        if (!(length > 0)) continue;
        markup += fmt::format(
            R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="{}" fill="#1f6feb" opacity=".09" stroke="#fff"/>)", left,
            plot_top, length, bottom - plot_top);
        if (length > 7 * static_cast<double>(label.size()))
            markup += fmt::format(R"(<text x="{:.1f}" y="{}">{}</text>)", left + 3, plot_top + 12, escaped(label));
    }
    for (const double tick : x.ticks()) {
        markup += fmt::format(
            R"(<path d="M{0:.1f} {1}V{2}" stroke="#e3e8ee"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
            x.pixel(tick), plot_top, bottom, bottom + 16, tick_text(tick));
    }
    for (const double tick : y.ticks()) {
        markup += fmt::format(
            R"(<path d="M{0} {1:.1f}H{2}" stroke="{3}"/><text x="{4}" y="{1:.1f}" dy="4" text-anchor="end">{5}</text>)",
            plot_left, y.pixel(tick), right, tick == 0 ? "#93a1b1" : "#e3e8ee", plot_left - 6, tick_text(tick));
    }
    for (std::size_t i = 0; i < marks.size(); ++i)
        markup += drawn(marks[i], x, bottom, height + marks_height * static_cast<double>(i));
    for (const Series& each : series) markup += drawn(each, x, y);
    return markup +
           fmt::format(
               R"(<text x="{}" y="13" font-weight="600">{}</text><text x="{}" y="{}" text-anchor="middle">{}</text></svg>)"
               "\n",
               plot_left, escaped(y_label), (plot_left + right) / 2, height - 4, escaped(x_label));
}

}  // namespace cellflow::report
