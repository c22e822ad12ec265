add_subdirectory(report)

find_package(nlohmann_json REQUIRED)
cellflow_folder(cellflow_display STATIC cellflow_running_cell nlohmann_json::nlohmann_json)
