#include <algorithm>
#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/formats/text/heading.hpp"
#include "tasks/lib/summary/live_points.hpp"
#include "tasks/lib/summary/summary_tables.hpp"
#include "tasks/python/bindings.hpp"

/// A running cell. Each publisher, subscription and test point has its own sockets, so that threads can share a cell.
namespace cellflow::python {
namespace {

class Publisher {
public:
    explicit Publisher(const std::string& cell_file) : cell_(cell_file), bus_(cell_.address()) { bus_.join(); }

    /// With no times, the frame is one row at the present time.
    void publish(const std::string& stream, const std::vector<std::pair<std::string, std::vector<double>>>& columns,
                 std::vector<std::int64_t> time_ns, bool dates) {
        const std::scoped_lock lock(mutex_);
        if (time_ns.empty())
            time_ns = {first_wall_ns_ + std::chrono::nanoseconds(Clock::now() - first_instant_).count()};
        Frame frame{.time_ns = std::move(time_ns), .dates = dates};
        for (const auto& [text, values] : columns) {
            const Heading heading = read_heading(text);
            if (values.size() != frame.rows())
                refuse("'{}' has {} values for {} times", printable(text), values.size(), frame.rows());
            frame.columns.push_back({heading.name, heading.unit, values});
        }
        check_frame(stream, frame);
        frame.sequence = ++streams_[stream].sequence;
        streams_[stream].dates = dates;
        bus_.publish(stream, frame);
        // Waiting for the hub now and then keeps the queue short, so that a fast loop loses no frame there.
        constexpr std::uint64_t frames_between_waits = 1000;
        if (frame.sequence % frames_between_waits == 0 || Clock::now() - last_wait_ > std::chrono::seconds(1))
            wait_for_hub();
    }

    void flush() {
        const std::scoped_lock lock(mutex_);
        wait_for_hub();
    }

    /// Ends each stream, so that the cell does not take the silence for a fault.
    void close() {
        const std::scoped_lock lock(mutex_);
        for (const auto& [stream, sent] : streams_)
            bus_.publish(stream, {.sequence = sent.sequence + 1, .dates = sent.dates, .end = true});
        if (!std::exchange(streams_, {}).empty()) wait_for_hub();
    }

private:
    struct Sent {
        std::uint64_t sequence = 0;
        bool dates = false;
    };

    /// Refuses what the cell would drop as malformed, where the script could not see it.
    void check_frame(const std::string& stream, const Frame& frame) {
        if (stream.empty() || stream.starts_with('_') || stream.find('/') != std::string::npos)
            refuse("'{}' is not a stream's name", printable(stream));
        if (cell_->find(stream) != nullptr || cell_->find_source(stream) != nullptr)
            refuse("the cell itself publishes the stream '{}'", stream);
        try {
            encode(frame, encoded_);
            decode(encoded_, decoded_);
        } catch (const MalformedMessage& error) {
            refuse("these values cannot be published: {}", error.what());
        }
    }

    void wait_for_hub() {
        bus_.drain([&] { bus_.next(); });
        last_wait_ = Clock::now();
        if (!bus_.is_synchronised()) fail("cell '{}' does not answer, so what was published may be lost", cell_->name);
    }

    std::mutex mutex_;
    RunningCell cell_;
    BusClient bus_;
    std::map<std::string, Sent> streams_;
    std::string encoded_;
    Frame decoded_;
    // The times follow the steady clock, so that they never step.
    std::int64_t first_wall_ns_ = wall_clock_ns();
    Instant first_instant_ = Clock::now();
    Instant last_wait_ = first_instant_;
};

class Subscriber {
public:
    Subscriber(const std::string& cell_file, const std::string& stream) : cell_(cell_file), bus_(cell_.address()) {
        std::vector<std::string> known = names_of(cell_->meters);
        for (const auto& [name, variables] : cell_->measured()) known.push_back(name);
        if (stream.empty() || stream.starts_with('_')) refuse("expected a stream's name{}", suggestion(stream, known));
        if (std::ranges::count(known, stream) == 0)
            warn_in_python("the cell knows no stream '" + stream + "'" + suggestion(stream, known));
        bus_.listen_to({stream});
        bus_.join();
    }

    /// Waits briefly for one frame. Returns its rows, its units, and how many frames were lost before it.
    std::tuple<py::list, py::dict, std::uint64_t> receive() {
        ReceivedFrame received;
        {
            const py::gil_scoped_release released;
            const std::scoped_lock lock(mutex_);
            if (const ReceivedFrame* next = bus_.next(std::chrono::milliseconds(50))) received = *next;
        }
        const Frame& frame = received.frame;
        py::list rows;
        py::dict units;
        for (const Column& column : frame.columns) units[py::str(column.name)] = column.unit;
        for (std::size_t i = 0; i < frame.rows(); ++i) rows.append(row_of(frame, i));
        return {rows, units, received.lost};
    }

private:
    static py::dict row_of(const Frame& frame, std::size_t i) {
        py::dict row;
        row["time"] = to_seconds(frame.time_ns[i]);
        for (const Column& column : frame.columns)
            row[py::str(column.name)] =
                (column.flags_at(i) & (flag::no_sample | flag::bad)) == 0 ? column.values[i] : no_value;
        row["status"] = row_status(frame, i);
        if (has_totals(frame.columns)) row["total_status"] = total_status(flags_of_totals(frame, i));
        row["replayed"] = frame.replayed;
        return row;
    }

    std::mutex mutex_;
    RunningCell cell_;
    BusClient bus_;
};

LivePoints live_points(const std::string& cell_file) {
    return {cell_file, warn_in_python, [last = Clock::now()]() mutable {
                if (Clock::now() - last > std::chrono::milliseconds(50)) {
                    last = Clock::now();
                    check_signals();
                }
                return false;
            }};
}

void start_interval(const std::string& cell_file, const std::string& name, std::optional<double> weight) {
    live_points(cell_file).start(name, weight);
}

std::string stop_interval(const std::string& cell_file, const std::string& name) {
    LivePoints points = live_points(cell_file);
    const IntervalSummary interval = points.stop(name);
    return summary_json(points.cell(), {interval}).text();
}

std::string take_point(const std::string& cell_file, const std::string& name, const std::string& duration,
                       const std::vector<std::string>& stable, double timeout, std::optional<double> weight) {
    const double seconds = parse_value(duration, Quantity::time).si();
    LivePoints points = live_points(cell_file);
    points.wait_until_stable(stable, timeout, [](const std::string&) {});
    const IntervalSummary interval = points.take_point(name, seconds, weight);
    return summary_json(points.cell(), {interval}).text();
}

}  // namespace

void bind_bus(py::module_& module) {
    const py::call_guard<py::gil_scoped_release> releases_gil;
    py::class_<Publisher>(module, "Publisher")
        .def(py::init([](const std::string& cell_file) {
            const py::gil_scoped_release released;
            return std::make_unique<Publisher>(cell_file);
        }))
        .def("publish", &Publisher::publish, releases_gil)
        .def("flush", &Publisher::flush, releases_gil)
        .def("close", &Publisher::close, releases_gil);
    py::class_<Subscriber>(module, "Subscriber")
        .def(py::init([](const std::string& cell_file, const std::string& stream) {
            const py::gil_scoped_release released;
            return std::make_unique<Subscriber>(cell_file, stream);
        }))
        .def("receive", &Subscriber::receive);
    module.def("start_interval", start_interval, releases_gil)
        .def("stop_interval", stop_interval, releases_gil)
        .def("take_point", take_point, releases_gil);
}

}  // namespace cellflow::python
