find_package(spdlog REQUIRED)
find_package(nlohmann_json REQUIRED)
cellflow_folder(cellflow_runtime STATIC cellflow_bus cellflow_logs cellflow_engine nlohmann_json::nlohmann_json)
target_link_libraries(cellflow_runtime PRIVATE spdlog::spdlog)
