#pragma once

#include <cmath>

namespace cellflow {

/// A sum that carries its own rounding error along (Neumaier), so that a month of small steps loses nothing.
class CompensatedSum {
public:
    CompensatedSum() = default;
    explicit CompensatedSum(double start) : sum_(start) {}

    void add(double term) {
        const double next = sum_ + term;
        error_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
        sum_ = next;
    }

    double value() const { return sum_ + error_; }

private:
    double sum_ = 0;
    double error_ = 0;
};

}  // namespace cellflow
