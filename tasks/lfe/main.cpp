#include "tasks/meter/task_main.hpp"

int main(int argc, char** argv) { return cellflow::task_main("lfe", argc, argv); }
