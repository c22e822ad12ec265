find_package(spdlog REQUIRED)
cellflow_folder(cellflow_os STATIC cellflow_library Threads::Threads)
target_link_libraries(cellflow_os PRIVATE spdlog::spdlog)
