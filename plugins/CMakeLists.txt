# The library that the programs, outside plugins and other projects link: units, fluids, meters and the registry.
add_library(cellflow_library SHARED)
target_link_libraries(cellflow_library PRIVATE cellflow_conversions cellflow_fluids PUBLIC fmt::fmt)
set_target_properties(cellflow_library PROPERTIES OUTPUT_NAME cellflow)
