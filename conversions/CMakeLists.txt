cellflow_folder(cellflow_conversions OBJECT)
set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS CELLFLOW_VERSION="${PROJECT_VERSION}")
add_subdirectory(fluids)
