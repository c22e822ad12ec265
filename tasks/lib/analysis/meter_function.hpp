#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/cell/operating_point.hpp"
#include "plugins/registry/model/evaluator.hpp"
#include "tasks/lib/analysis/tables.hpp"

namespace cellflow {

/// One meter as a function of arrays in SI. Each row is a steady state, with the values that `cellflow calc` gives.
class MeterFunction {
public:
    /// `query` has the meter, its fixed values as text, and what to solve for. `arguments` name the values that each
    /// call gives. Throws InputError.
    MeterFunction(CellSource source, PointQuery query, std::vector<std::string> arguments);

    /// What was solved for, and then the meter's outputs without its totals.
    const std::vector<std::string>& results() const { return result_names_; }
    const std::vector<std::string>& warnings() const { return warnings_; }

    /// An argument has `rows` values, or one for all rows. Each result must have room for `rows` values. Returns the
    /// rows' statuses. A long array is shared among the cores. Several threads may call this at once.
    DataTable::Texts evaluate(std::span<const std::span<const double>> arguments, std::span<double* const> results,
                              std::size_t rows) const;

    /// The same for one row, with no memory to allocate.
    std::string evaluate_one(std::span<const double> arguments, std::span<double> results);

private:
    void bind_arguments(CellSource source);
    DataTable::Texts evaluate_rows(const std::shared_ptr<const Model>& model,
                                   std::span<const std::span<const double>> arguments, std::span<double* const> results,
                                   std::size_t begin, std::size_t end) const;
    void choose_results(const Model& model);
    void load(std::size_t argument, std::span<const double> values, Block& rows) const;
    std::string solve_for_key(std::span<const double> arguments, std::span<double> results) const;

    CellSource source_;
    PointQuery query_;
    std::vector<std::string> argument_names_;
    std::vector<Quantity> quantities_;   ///< of the arguments
    std::vector<std::size_t> readings_;  ///< of the arguments
    std::vector<std::string> result_names_;
    std::vector<Slot> result_slots_;
    std::vector<std::string> warnings_;
    std::shared_ptr<const Model> model_;  ///< null if a key, such as a bore, is solved for
    std::optional<Evaluator> evaluator_;  ///< for `evaluate_one`
    /// A model serves one thread at a time, because a formula or a plugin may keep values in it while it computes.
    std::unique_ptr<std::mutex> model_mutex_ = std::make_unique<std::mutex>();
    std::optional<CellSource> bound_source_;  ///< from which another thread gets a model of its own
};

}  // namespace cellflow
