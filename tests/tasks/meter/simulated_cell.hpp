#pragma once

#include <fmt/format.h>

#include "plugins/builtin/builtin.hpp"
#include "tasks/meter/meter_task.hpp"
#include "tests/support/scratch.hpp"
#include "tests/tasks/lib/bus/simulated_bus.hpp"
#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {

/// A cell's real tasks on a SimulatedBus, with a client that publishes samples and collects the results.
class SimulatedCell {
public:
    explicit SimulatedCell(const std::string& meters) {
        write_cell(meters);
        daq.session.listen_to({""});
        daq.loop = [this](const ReceivedFrame* received) {
            if (received == nullptr) return;
            messages.push_back({received->stream, received->frame});
            results[received->stream].add(received->frame);
        };
    }

    /// Starts a task's process. The task runs when the bus next settles.
    void start(const std::string& name) {
        SimulatedBus::Client& client = bus.join(name);
        auto task = std::make_unique<MeterTask>(
            RunningCell(file_, load_cell(file_)), folder.path(), client.session, [] {}, bus.now);
        client.loop = [this, &running = *task](const ReceivedFrame* received) {
            if (received == nullptr && running.state() != TaskState::running) running.wait_for_files();
            if (running.state() == TaskState::removed) return;
            running.take(received, bus.now);
            running.update(bus.now);
        };
        tasks_[name] = {&client, std::move(task)};
    }

    /// Stops a task in good order.
    void stop(const std::string& name) {
        task(name).begin_stop();
        bus.settle();
        task(name).finish_stop();
        client(name).session.set_state(ProcessState::stopped);
        kill(name);
    }

    void kill(const std::string& name) {
        bus.kill(client(name));
        tasks_.erase(name);
    }

    /// Writes the cell file, and publishes the event as `cellflow reload` does.
    void reload(const std::string& meters) {
        write_cell(meters);
        daq.session.publish({Event::Kind::reload, "", load_cell(file_).text});
    }

    /// Publishes one sample of `STREAM.x`, and lets every process handle it.
    void send(const std::string& stream, double seconds, double value) {
        daq.session.publish(stream, frame_of({seconds}, {{"x", "kg/s", {value}}}, ++sequences_[stream]));
        bus.settle();
    }

    MeterTask& task(const std::string& name) { return *tasks_.at(name).task; }
    SimulatedBus::Client& client(const std::string& name) { return *tasks_.at(name).client; }

    Scratch folder;
    SimulatedBus bus;
    SimulatedBus::Client& daq = bus.join();
    std::vector<Message> messages;  ///< everything that passed the hub, as a recording would hold it
    std::map<std::string, Results> results;

private:
    struct Process {
        SimulatedBus::Client* client = nullptr;
        std::unique_ptr<MeterTask> task;
    };

    void write_cell(const std::string& meters) {
        file_ = folder.write("cell.toml", "[cell]\nstate_folder = 'totals'\n" + meters);
    }

    std::string file_;
    std::map<std::string, Process> tasks_;
    std::map<std::string, std::uint64_t> sequences_;
};

}  // namespace cellflow::testing
