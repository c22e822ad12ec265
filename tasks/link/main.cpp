#include "conversions/error.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/link/link_process.hpp"

int main(int argc, char** argv) {
    return cellflow::exit_status_of([&] {
        if (argc != 3)
            cellflow::refuse("usage: {} CELL source:NAME|sink:NAME\n`cellflow run` starts them all.", argv[0]);
        cellflow::run_link(argv[1], argv[2]);
        return 0;
    });
}
