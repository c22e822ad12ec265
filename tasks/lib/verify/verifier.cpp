#include "tasks/lib/verify/verifier.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/formats/recording_parts.hpp"

namespace cellflow {
namespace {

/// Earlier releases held every input, gave all results of a row one status, and totalled the smoothed rows of a `rate`.
std::shared_ptr<const Cell> as_before_0_3(Cell cell) {
    for (CellMeter& meter : cell.meters) {
        Model model = *meter.model;
        for (Reading& reading : model.inputs.readings) reading.interpolates = false;
        model.dependencies.clear();
        model.smoothing.reset();
        meter.model = std::make_shared<const Model>(std::move(model));
    }
    return std::make_shared<const Cell>(std::move(cell));
}

class Verifier {
public:
    explicit Verifier(const VerifyOptions& options) : options_(options), reader_(options.parts) {
        if (!options.other_cell && reader_.part().head().cell_text.empty()) {
            refuse("{} has lost its cell file: name one with --cell", reader_.name());
        }
        adopt(options.other_cell ? options.other_cell : recorded_cell(reader_.part().head().cell_text));
    }

    Verification run() {
        Progress progress;
        Verification result{.recorded_version = reader_.part().head().version};
        for (Message message; reader_.next(message); progress.show(reader_.progress())) {
            Event& event = message.frame.event;
            const bool is_event = message.stream == event_stream;
            if (is_event && event.kind == Event::Kind::reload && !options_.other_cell) adopt(recorded_cell(event.text));
            if (is_event && event.kind == Event::Kind::lost) ++losses_;
            if (is_event && comparisons_.contains(event.subject) && event.kind == Event::Kind::started) {
                comparisons_[event.subject].note_start();
                if (options_.other_cell && event.totals) comparisons_[event.subject].add_changes_to(*event.totals);
            }
            if (const auto found = comparisons_.find(message.stream); found != comparisons_.end()) {
                found->second.add_recorded(message.frame);
            }
            // Release 0.1 never added a time offset in the engine, so its frames count as having the offset already.
            if (const auto offset = unmarked_offsets_.find(message.stream); offset != unmarked_offsets_.end())
                message.frame.applied_offset_ns = offset->second;
            for (auto& [task, engine] : engines_) engine.take(message.stream, message.frame);
        }
        for (const std::string& name : names_) result.meters.emplace_back(name, comparisons_[name].finish());
        result.problems = reader_.problems();
        if (losses_ > 0)
            result.problems.push_back(fmt::format("frames did not reach the recorder at {} places", losses_));
        return result;
    }

private:
    std::shared_ptr<const Cell> recorded_cell(const std::string& text) const {
        const CellSource source =
            CellSource::parse(text, reader_.name() + "(cell.toml)", options_.plugin_folder.value_or("."));
        if (!source.plugins().empty() && !options_.plugin_folder) {
            refuse(
                "{} was made with the plugins {}. They would run with your rights: if you trust them, name the folder "
                "that those paths start from with --plugins",
                reader_.name(), printable(joined(source.plugins())));
        }
        return std::make_shared<const Cell>(build_cell(source, builtin_types()));
    }

    void adopt(std::shared_ptr<const Cell> cell) {
        const std::string& release = reader_.part().head().version;
        const bool is_before_0_3 = release.starts_with("0.1.") || release.starts_with("0.2.");
        if (is_before_0_3) cell = as_before_0_3(*cell);
        for (const CellMeter& meter : cell->meters) {
            if (!comparisons_.contains(meter.name)) names_.push_back(meter.name);
            if (is_before_0_3) comparisons_[meter.name].ignore_total_status();
            const Model& model = *meter.model;
            const bool remembers = std::ranges::any_of(model.equations.make_memories(),
                                                       [](const auto& memory) { return memory != nullptr; });
            comparisons_[meter.name].describe(model.units, model.totals,
                                              remembers && !options_.other_cell && meter.type->has_free_inputs);
        }
        for (const auto& [stream, variables] : cell->measured()) {
            if (const std::int64_t offset_ns = reader_.part().unmarked_time_offset_ns(stream))
                unmarked_offsets_[stream] = offset_ns;
        }
        for (auto& [task, engine] : engines_) engine.reload(cell);
        const auto sink = [this](const std::string& meter, const Frame& frame) {
            comparisons_[meter].add_recomputed(frame);
        };
        for (const std::string& task : options_.other_cell ? std::vector<std::string>{""} : cell->tasks()) {
            engines_.try_emplace(task, cell, Engine::Options{task}, sink);
        }
    }

    const VerifyOptions& options_;
    PartsReader reader_;
    std::vector<std::string> names_;
    std::map<std::string, Comparison> comparisons_;
    std::map<std::string, Engine> engines_;
    std::map<std::string, std::int64_t> unmarked_offsets_;
    std::uint64_t losses_ = 0;
};

}  // namespace

Verification verify(const VerifyOptions& options) { return Verifier(options).run(); }

}  // namespace cellflow
