#include "tasks/meter/task.hpp"

int main(int argc, char** argv) { return cellflow::task_main("lfe", argc, argv); }
