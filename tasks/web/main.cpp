#include <sys/resource.h>

#include "conversions/error.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/web/server.hpp"

namespace cellflow::web {
namespace {

int serve(const std::string& cell_file, const std::string& address) {
    setpriority(PRIO_PROCESS, 0, 5);  // a lower priority, so that the page never delays a task
    catch_signals();
    log::name_process(process_name(ProcessRole::web));
    RunningCell cell(cell_file);
    Observer observer(cell.shared());
    const Server server(address, observer);
    BusClient bus(cell.address(), process_name(ProcessRole::web));
    bus.follow_health();
    bus.listen_to(observer.streams());
    bus.health().address = server.url();
    if (is_restart()) log::info("the page is at " + server.url());
    while (!stop_requested()) {
        if (bus.is_synchronised() && !bus.health().is_running()) bus.ping();  // so that the page has the health at once
        bus.announce_when_ready(bus.health().address);
        const ReceivedFrame* received = bus.next();
        if (received == nullptr) {
            observer.take_health(bus.peers());
        } else if (cell.follow(*received)) {
            observer.adopt(cell.shared());
            bus.listen_to(observer.streams());
        } else {
            observer.take(*received);
        }
    }
    bus.leave();
    return 0;
}

}  // namespace
}  // namespace cellflow::web

int main(int argc, char** argv) {
    return cellflow::exit_status_of([&] {
        if (argc != 3) cellflow::refuse("usage: {} CELL [ADDRESS:]PORT", argv[0]);
        return cellflow::web::serve(argv[1], argv[2]);
    });
}
