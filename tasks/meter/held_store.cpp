#include "tasks/meter/held_store.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>

#include "proto/codec.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/held_samples.hpp"

namespace cellflow {

HeldStore::HeldStore(const std::filesystem::path& folder, const std::string& task)
    : folder_(folder),
      file_name_(held_samples_file(folder, task).filename()),
      saver_(folder, FileSaver::Durability::until_reboot) {}

/// The file is a Frame whose event has the samples in `held`, and in `numbers` the time at which each was saved.
void HeldStore::save(const std::vector<HeldSample>& samples) {
    if (samples.empty()) return;
    for (const HeldSample& sample : samples) {
        const auto [entry, is_new] = own_.try_emplace({sample.stream, sample.variable});
        Saved& saved = entry->second;
        if (is_new || saved.sample.time_ns != sample.time_ns || saved.sample.flags != sample.flags)
            saved.saved_at = to_seconds(wall_clock_ns());
        saved.sample = sample;
    }
    Frame frame{.event = {Event::Kind::started}};
    for (const auto& [source, saved] : own_) {
        frame.event.held.push_back(saved.sample);
        frame.event.numbers.push_back(saved.saved_at);
    }
    std::string bytes;
    encode(frame, bytes);
    saver_.save(file_name_, std::move(bytes));
}

void HeldStore::read_files() {
    all_ = own_;
    for (const std::filesystem::path& file : held_samples_files(folder_)) {
        Frame frame;
        try {
            decode((std::ostringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str(), frame);
        } catch (const MalformedMessage&) {
            continue;  // without these samples, rows are `missing` until the next sample arrives
        }
        const Event& event = frame.event;
        for (std::size_t i = 0; i < std::min(event.held.size(), event.numbers.size()); ++i) {
            const std::pair source(event.held[i].stream, event.held[i].variable);
            if (event.numbers[i] > all_[source].saved_at) all_[source] = {event.held[i], event.numbers[i]};
            if (file.filename() == file_name_) own_.try_emplace(source, Saved{event.held[i], event.numbers[i]});
        }
    }
}

std::vector<HeldSample> HeldStore::samples_for(const CellMeter& meter) const {
    std::vector<HeldSample> samples;
    const double now = to_seconds(wall_clock_ns());
    for (const Reading* reading : HeldSamples::readings_of(meter)) {
        const auto found = all_.find({reading->source->stream, reading->source->variable});
        if (found != all_.end() && now - found->second.saved_at <= to_seconds(reading->max_age_ns))
            samples.push_back(found->second.sample);
    }
    return samples;
}

}  // namespace cellflow
