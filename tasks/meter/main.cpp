#include "tasks/meter/task_main.hpp"

/// Runs any task that has no executable of its own name.
int main(int argc, char** argv) { return cellflow::task_main("", argc, argv); }
