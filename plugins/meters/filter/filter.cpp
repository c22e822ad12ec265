#include <fmt/format.h>

#include <algorithm>

#include "plugins/meters/filter/smoothing.hpp"
#include "plugins/registry/free_output.hpp"

namespace cellflow::filter {
namespace {

class Filter final : public Meter {
public:
    explicit Filter(Setup& setup) {
        constexpr std::int64_t one_day_ns = 86'400'000'000'000;
        Keys& keys = setup.keys();
        for (const FreeInput& input : setup.free_inputs({})) {
            inputs_.push_back(input.slot);
            outputs_.push_back(setup.output(free_output(input.name, input.unit, keys["inputs"])));
        }
        const std::string form = keys.either({"time_constant", "window"});
        if (form.empty()) return;
        is_lag_ = form == "time_constant";
        length_ns_ = keys[form].nanoseconds();
        if (length_ns_ <= 0 || length_ns_ > one_day_ns) keys[form].reject("must be above zero, and at most a day");
        setup.describe("method", fmt::format("{} of {} s", is_lag_ ? "first-order lag" : "moving mean",
                                             static_cast<double>(length_ns_) / 1e9));
    }

    /// A steady input passes unchanged.
    void compute(Block& rows) const override {
        for (std::size_t k = 0; k < inputs_.size(); ++k) std::ranges::copy(rows[inputs_[k]], rows[outputs_[k]].begin());
    }

    std::unique_ptr<Memory> memory() const override {
        if (is_lag_) return std::make_unique<Smoothing<Lag>>(outputs_, length_ns_);
        return std::make_unique<Smoothing<MovingMean>>(outputs_, length_ns_);
    }

private:
    std::vector<Slot> inputs_;
    std::vector<Slot> outputs_;
    bool is_lag_ = false;
    std::int64_t length_ns_ = 0;
};

}  // namespace

MeterType type() {
    return {
        .name = "filter",
        .summary = "First-order lag or moving mean, on data time",
        .keys = {{"time_constant", Quantity::time, "", "of a first-order lag"},
                 {"window", Quantity::time, "", "of a moving mean, in place of a lag"}},
        .reversible = true,
        .has_free_inputs = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Filter>(setup); },
    };
}

}  // namespace cellflow::filter
