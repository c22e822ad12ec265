#include "tests/system/site.hpp"

#include <fmt/format.h>
#include <netinet/in.h>
#include <unistd.h>

#include "tasks/lib/engine/row_status.hpp"

namespace cellflow::testing {

using namespace std::chrono_literals;

Site::Site(const std::string& cell_text) : cell(write("cell.toml", cell_text)) {
    setenv("CELLFLOW_RUNTIME_DIR", path("run").c_str(), 1);
    setenv("XDG_STATE_HOME", path("state").c_str(), 1);
}

Command Site::command(const std::string& subcommand, const Command& arguments) const {
    Command words = cellflow({subcommand, cell});
    words.insert(words.end(), arguments.begin(), arguments.end());
    return words;
}

std::unique_ptr<Process> Site::run(const Command& arguments) const {
    auto process = std::make_unique<Process>(command("run", arguments));
    process->await("ready: cell");
    return process;
}

std::vector<std::string> Site::leftover_files() const {
    std::vector<std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path("run"))) files.push_back(entry.path());
    return files;
}

Peer::Peer(const Site& site, const std::set<std::string>& streams) : bus(locate(site.cell)) {
    bus.follow_health();
    bus.listen_to(streams);
    until([&] { return bus.is_synchronised(); });
}

std::int64_t Peer::send(double dp) {
    const auto time_ns = static_cast<std::int64_t>(++sent * 1'000'000);
    bus.publish("daq", {sent, {time_ns}, {{"dp", "Pa", {dp}}}});
    return time_ns;
}

void Peer::receive(std::chrono::milliseconds timeout) {
    const ReceivedFrame* received = bus.next(timeout);
    for (std::size_t i = 0; received != nullptr && i < received->frame.rows(); ++i) {
        Row& row =
            rows[received->stream].emplace_back(Row{received->frame.time_ns[i], {}, row_status(received->frame, i)});
        for (const Column& column : received->frame.columns) row.values.push_back(column.values[i]);
    }
}

void Peer::until(const std::function<bool()>& condition) {
    for (const auto end = Clock::now() + deadline; !condition(); receive(1ms)) {
        if (Clock::now() > end) fail("what was awaited never happened");
    }
}

void Peer::stream_until(const std::function<bool()>& condition) {
    auto due = Clock::now();
    until([&] {
        for (; due <= Clock::now(); due += 1ms) send(1);
        return condition();
    });
}

Peer::Row Peer::ask(const std::string& meter, double dp) {
    const std::int64_t time_ns = send(dp);
    until([&] { return !rows[meter].empty() && rows[meter].back().time_ns == time_ns; });
    return rows[meter].back();
}

void Peer::await_flow(const std::string& meter) {
    const auto since = static_cast<std::int64_t>(sent * 1'000'000);
    stream_until([&] {
        return !rows[meter].empty() && rows[meter].back().time_ns > since && rows[meter].back().status == "good";
    });
}

Health Peer::health(const std::string& process) {
    const std::uint64_t first = bus.ping();
    auto pinged = Clock::now();
    until([&] {
        if (Clock::now() - pinged > 100ms) {
            bus.ping();
            pinged = Clock::now();
        }
        return bus.peers().answered_ping(process) >= first && bus.peers().is_running(process, Clock::now());
    });
    return bus.peers().reports().at(process).health;
}

std::string linear_meter(const std::string& name, int gain, const std::string& more) {
    return fmt::format(
        "[meter.{}]\ntype = 'lfe'\ncorrelation = 'classic'\ncoefficients = [{}, 0]\ncoefficient_units = 'si'\n"
        "standard_viscosity = '1 Pa s'\ninputs = {{ dp = 'daq.dp', viscosity = '1 Pa s', density = '1 kg/m3' }}\n{}\n",
        name, gain, more);
}

std::string follower_meter(const std::string& name, const std::string& feeder, const std::string& more) {
    return fmt::format(
        "[meter.{}]\ntype = 'formula'\ninputs.m = '{}.mass_flow'\nformulas.value = {{ expression = 'm + 1', unit = '1' "
        "}}\n{}\n",
        name, feeder, more);
}

int free_port() {
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(probe, generic, size) != 0 || getsockname(probe, generic, &size) != 0) fail("no free port");
    close(probe);
    return ntohs(address.sin_port);
}

}  // namespace cellflow::testing
