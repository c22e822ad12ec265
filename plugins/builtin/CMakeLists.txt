# Writes the list of types that builtin.cpp registers, each with the text of its sample.toml.
set(list_of_types "")
foreach(type IN LISTS meter_types)
  set(sample ${PROJECT_SOURCE_DIR}/plugins/meters/${type}/sample.toml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sample})
  file(READ ${sample} text)
  string(APPEND list_of_types "CELLFLOW_TYPE(${type}, R\"toml(${text})toml\")\n")
endforeach()
file(CONFIGURE OUTPUT meter_types.inc CONTENT "@list_of_types@" @ONLY)

cellflow_library_part(cellflow_builtin)
target_include_directories(cellflow_builtin PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
