# The built-in meter types. Each is the folder meters/NAME, which defines cellflow::NAME::type().
set(meter_types
    annubar
    cfv
    coriolis
    coriolis_dp
    curve
    filter
    formula
    lfe
    magnetic
    orifice
    pdp
    properties
    rate
    rotameter
    ssv
    turbine
    vortex
)

# The library that the programs, outside plugins and other projects link: units, fluids, meters and the registry.
add_library(cellflow_library SHARED)
target_link_libraries(cellflow_library PRIVATE cellflow_conversions cellflow_fluids PUBLIC fmt::fmt)
set_target_properties(cellflow_library PROPERTIES OUTPUT_NAME cellflow EXPORT_NAME cellflow SOVERSION 2)
target_compile_features(cellflow_library PUBLIC cxx_std_20)
target_compile_options(cellflow_library INTERFACE -ffp-contract=off)
target_include_directories(cellflow_library INTERFACE $<INSTALL_INTERFACE:include/cellflow> $<INSTALL_INTERFACE:include>)

# Adds the current folder's sources to that library: cellflow_library_part(NAME LIBRARY...)
function(cellflow_library_part name)
  cellflow_folder(${name} OBJECT ${ARGN})
  target_link_libraries(cellflow_library PRIVATE ${name})
endfunction()

add_subdirectory(registry)
add_subdirectory(meters/common)
foreach(type IN LISTS meter_types)
  add_subdirectory(meters/${type})
endforeach()
add_subdirectory(builtin)
