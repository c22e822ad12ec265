#include <sys/resource.h>

#include "conversions/error.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/web/server.hpp"

namespace cellflow::web {
namespace {

int serve(const std::string& cell_file, const std::string& address) {
    setpriority(PRIO_PROCESS, 0, 5);  // the tasks come first
    catch_signals();
    log::name_process("web");
    LiveCell cell(cell_file);
    Observer observer(cell.shared());
    const Server server(address, observer);
    Member member(cell.place(), "web");
    member.follow_health();
    member.listen_to(observer.streams());
    member.health().address = server.url();
    if (is_restart()) log::info("the page is at " + server.url());
    while (!stop_requested()) {
        if (member.in_step() && member.health().state != "running") announce_ready(member, server.url());
        const Delivery* delivery = member.next();
        if (delivery == nullptr) {
            observer.take_health(member);
        } else if (cell.follow(*delivery)) {
            observer.adopt(cell.shared());
            member.listen_to(observer.streams());
        } else {
            observer.take(*delivery);
        }
    }
    member.leave();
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
