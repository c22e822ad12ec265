#include "tasks/lib/display/progress.hpp"

#include <unistd.h>

#include <cstdio>

namespace cellflow {

using namespace std::chrono_literals;

Progress::Progress() : terminal_(isatty(STDERR_FILENO) != 0), due_(std::chrono::steady_clock::now() + 1s) {}

Progress::~Progress() {
    if (shown_) std::fputs("      \r", stderr);
}

void Progress::show(double share) {
    if (!terminal_ || share <= 0 || std::chrono::steady_clock::now() < due_) return;
    due_ = std::chrono::steady_clock::now() + 200ms;
    shown_ = true;
    std::fprintf(stderr, "%3.0f %%\r", 100 * share);  // whatever is printed next writes over it
}

}  // namespace cellflow
