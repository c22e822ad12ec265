cellflow_library_part(cellflow_registry ${CMAKE_DL_LIBS})
add_subdirectory(settings)
add_subdirectory(model)
add_subdirectory(cell)
