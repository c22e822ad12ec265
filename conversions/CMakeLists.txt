find_library(CCTZ_LIBRARY cctz REQUIRED)
cellflow_folder(cellflow_conversions OBJECT ${CCTZ_LIBRARY})
set_property(SOURCE version.cpp PROPERTY COMPILE_DEFINITIONS CELLFLOW_VERSION="${PROJECT_VERSION}")
add_subdirectory(fluids)
