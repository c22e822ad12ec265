#pragma once

#include <filesystem>
#include <map>

#include "plugins/registry/bus_settings.hpp"
#include "plugins/registry/cell/links.hpp"
#include "plugins/registry/model/build_model.hpp"
#include "plugins/registry/registry.hpp"
#include "plugins/registry/stream_settings.hpp"

namespace cellflow {

/// The version of the cell-file format that this release writes, and the newest that it reads.
inline constexpr int cell_format = 1;

/// What a `[limit.NAME]` says about its alarm.
struct LimitSettings {
    std::string bounds;  ///< as the file has them: "above 900 kg/h"
    bool is_warning = false;
    bool latches = false;
    bool has_delay = false;  ///< it has the key `for`
};

struct CellMeter {
    std::string name;  ///< and that of its stream
    std::shared_ptr<const MeterType> type;
    std::string task;
    bool critical = false;
    std::shared_ptr<const Model> model;

    /// Everything that its results depend on, as text: after a reload, an equal one is the same meter.
    std::string definition;

    /// The measured variable whose samples give its rows, through however many other meters.
    Source clock;
    std::size_t depth = 0;            ///< how many meters lie before it in its longest chain
    std::int64_t clock_delay_ns = 0;  ///< the sum of the triggers' delays along its chain; its rows lie so much earlier
    std::optional<LimitSettings> limit;  ///< set if this is a `[limit.NAME]`

    /// After a reload, a meter with an equal number gives the same values in SI for the same measurements.
    std::size_t calibration = 0;
};

struct TestSettings;

/// A cell file, checked, with every meter built.
struct Cell {
    std::string name;
    BusSettings bus;
    std::filesystem::path folder;        ///< that of its file
    std::filesystem::path state_folder;  ///< for saved totals, if the file names one
    Standard standard;
    UnitContext units;
    std::vector<CellMeter> meters;  ///< in the file's order, and then the limits
    std::map<std::string, StreamSettings, std::less<>> streams;

    /// The file with its includes resolved, from which the same cell can be loaded anywhere.
    std::string text;

    std::vector<std::string> warnings;
    bool warned_of_water_column = false;
    std::vector<std::shared_ptr<const SourceLink>> sources;
    std::vector<std::shared_ptr<const SinkLink>> sinks;
    std::shared_ptr<const TestSettings> test;  ///< null if the file has no `[test]`

    const CellMeter* find(std::string_view meter) const;

    /// Throws an InputError that suggests the nearest name.
    const CellMeter& meter(std::string_view meter) const;

    std::vector<std::string> tasks() const;
    /// Null if no `[source.NAME]` publishes this stream.
    const SourceLink* find_source(std::string_view stream) const;
    /// The processes that run the sources and sinks.
    std::vector<std::string> link_processes() const;

    /// The stream's `[stream.NAME]`, or the defaults if the file has none.
    const StreamSettings& settings_of(std::string_view stream) const;

    /// The variables that the meters take from each stream that is not itself a meter.
    std::map<std::string, std::vector<std::string>> measured() const;
};

/// A cell file as read, with its includes merged in but nothing checked.
struct CellSource {
    Node document;
    std::filesystem::path folder;              ///< what its paths are relative to
    std::vector<std::filesystem::path> files;  ///< that it was read from

    /// Both throw InputError.
    static CellSource read(const std::filesystem::path& file);
    static CellSource parse(std::string text, const std::string& name, std::filesystem::path folder = ".");

    static std::filesystem::path folder_of(const std::filesystem::path& file);

    /// The libraries that it asks to load, which run with the user's rights.
    std::vector<std::string> plugins() const;
    void load_plugins(Registry& registry) const;

    /// Drops every meter but this one and those that feed it. Throws InputError if there is none of this name.
    void keep_only(std::string_view meter);
};

/// Throws an InputError with everything that is wrong.
Cell build_cell(const CellSource& source, Registry registry, Purpose purpose = Purpose::run);

/// The name and `[bus]` alone: enough to reach a running cell, even while its meters are being edited.
Cell locate_cell(const CellSource& source);

/// One `[stream.NAME]` alone; with no name, the only one. Throws InputError.
StreamSettings stream_settings(const CellSource& source, const std::string& name);

}  // namespace cellflow
