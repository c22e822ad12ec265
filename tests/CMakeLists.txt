find_package(doctest REQUIRED)
add_compile_options(-O0)  # the code under test is optimised; the tests themselves only need to compile quickly
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)
add_custom_target(tests)

cellflow_precompiled_header(test_header <random> <sstream>)
set(precompiled_header test_header)
add_subdirectory(support)

# A process under the sanitizers takes far longer to start.
set(test_timeout 600)
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  set(test_timeout 1500)
endif()

# One doctest program from the current folder's sources: cellflow_tests(NAME LIBRARY...)
function(cellflow_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${name}_tests PRIVATE test_support ${ARGN})
  set_target_properties(${name}_tests PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(${name}_tests PRIVATE -fPIC)  # as the precompiled header was made
  target_precompile_headers(${name}_tests REUSE_FROM test_header)
  add_dependencies(tests ${name}_tests)
  add_test(NAME ${name} COMMAND ${name}_tests)
  set_tests_properties(${name} PROPERTIES TIMEOUT ${test_timeout})
endfunction()

file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(FILTER folders EXCLUDE REGEX "^(support/|compatibility/.+/|fuzz/.+/)")
foreach(list_file IN LISTS folders)
  cmake_path(GET list_file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
