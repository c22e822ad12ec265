pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
find_path(DYGRAPHS_DIR dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)

# The page's files are compiled in, so the program serves them from anywhere and needs no network.
file(GLOB page_files CONFIGURE_DEPENDS page/*)
set(list_of_files "")
foreach(path IN LISTS page_files ITEMS ${DYGRAPHS_DIR}/dygraph.min.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  cmake_path(GET path FILENAME name)
  file(READ ${path} text)
  string(APPEND list_of_files "{\"${name}\", R\"page(${text})page\"},\n")
endforeach()
file(CONFIGURE OUTPUT page_files.inc CONTENT "@list_of_files@" @ONLY)

cellflow_folder(cellflow_web STATIC cellflow_summary PkgConfig::httplib)
cellflow_program(web cellflow_web)
target_include_directories(cellflow_web SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(cellflow_web PRIVATE -Wno-overlength-strings)
