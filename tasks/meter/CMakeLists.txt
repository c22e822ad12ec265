cellflow_folder(cellflow_meter STATIC cellflow_running_cell)

# The program for every task that has no program of its own name.
cellflow_program(task cellflow_meter)
