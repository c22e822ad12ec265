#include "plugins/registry/fit/least_squares.hpp"

#include <Eigen/QR>

#include "conversions/error.hpp"
#include "conversions/status.hpp"

namespace cellflow {

std::optional<LinearFit> try_least_squares(const std::vector<Series>& columns, const Series& y) {
    using Vector = Eigen::Map<const Eigen::VectorXd>;
    const auto rows = static_cast<Eigen::Index>(y.size());
    const auto count = static_cast<Eigen::Index>(columns.size());
    if (rows < count) return std::nullopt;
    Eigen::MatrixXd scaled(rows, count);
    Eigen::VectorXd lengths(count);
    for (Eigen::Index k = 0; k < count; ++k) {
        lengths[k] = Vector(&columns[k][0], rows).norm();
        scaled.col(k) = Vector(&columns[k][0], rows) / lengths[k];
    }
    if (!scaled.allFinite() || !Vector(&y[0], rows).allFinite()) return std::nullopt;
    Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(scaled);
    qr.setThreshold(1e-10);
    if (qr.rank() < count) return std::nullopt;
    const Eigen::VectorXd solution = qr.solve(Eigen::VectorXd(Vector(&y[0], rows)));
    LinearFit fit{{}, Series(y.size())};
    for (Eigen::Index k = 0; k < count; ++k)
        fit.fitted += fit.coefficients.emplace_back(solution[k] / lengths[k]) * columns[k];
    return fit;
}

LinearFit least_squares(const std::vector<Series>& columns, const Series& y) {
    if (y.size() < columns.size())
        refuse("too few points: {} cannot determine {} coefficients", y.size(), columns.size());
    auto fit = try_least_squares(columns, y);
    if (!fit) {
        refuse("the system is singular: the points are repeated, or too close together to determine {} coefficients",
               columns.size());
    }
    return std::move(*fit);
}

std::vector<Series> powers_of(const Series& x, int first, int count) {
    std::vector<Series> columns;
    columns.reserve(count);
    for (int k = first; k < first + count; ++k) columns.emplace_back(std::pow(x, static_cast<double>(k)));
    return columns;
}

double mean_of(const Series& values) { return values.sum() / static_cast<double>(values.size()); }

double standard_error(const Series& residuals, std::size_t parameters) {
    if (residuals.size() <= parameters) return no_value;
    return std::sqrt((residuals * residuals).sum() / static_cast<double>(residuals.size() - parameters));
}

double r_squared(const Series& y, const Series& fitted) {
    const Series scatter = y - mean_of(y);
    return 1 - ((y - fitted) * (y - fitted)).sum() / (scatter * scatter).sum();
}

}  // namespace cellflow
