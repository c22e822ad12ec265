find_package(nlohmann_json REQUIRED)
cellflow_library_part(cellflow_mqtt_source)
target_link_libraries(cellflow_mqtt_source PRIVATE nlohmann_json::nlohmann_json ${CCTZ_LIBRARY})
