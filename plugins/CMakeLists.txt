# The built-in meter types. Each is the folder meters/NAME, which defines cellflow::NAME::type().
set(meter_types
    annubar
    cfv
    coriolis
    coriolis_dp
    curve
    engine
    exhaust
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

# The built-in sources and sinks. Each is the folder sources/NAME or sinks/NAME, which defines
# cellflow::NAME_source::type() or cellflow::NAME_sink::type().
set(source_types ak line modbus mqtt)
set(sink_types modbus_server mqtt)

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
add_subdirectory(protocols)
foreach(kind meter source sink)
  foreach(type IN LISTS ${kind}_types)
    add_subdirectory(${kind}s/${type})
  endforeach()
endforeach()
add_subdirectory(builtin)
