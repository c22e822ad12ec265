cellflow_folder(cellflow_meter STATIC cellflow_running_cell)

# The program for every task that has no program of its own name.
add_executable(task main.cpp)
target_link_libraries(task PRIVATE cellflow_meter)
set_property(GLOBAL APPEND PROPERTY cellflow_programs task)
