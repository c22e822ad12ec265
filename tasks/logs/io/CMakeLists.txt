cellflow_folder(cellflow_io STATIC cellflow_library Threads::Threads)
