# What a source and a sink of the same protocol share.
pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET libmosquitto)
cellflow_library_part(cellflow_protocols)
target_link_libraries(cellflow_protocols PRIVATE PkgConfig::mosquitto)
