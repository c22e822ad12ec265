cmake_minimum_required(VERSION 3.25)
project(cellflow VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "The flow computer for engine and emissions test cells")

option(CELLFLOW_TESTS "Configure the tests (built by the target 'tests')" OFF)
option(CELLFLOW_TOOLS "With the tests, configure the benchmarks" OFF)
option(CELLFLOW_PYTHON "Build the Python module, if Python and pybind11 are found" ON)
option(CELLFLOW_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(sanitizers "-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS")
set(CMAKE_CXX_FLAGS_SANITIZE "${sanitizers}")
set(CMAKE_CXX_FLAGS_FUZZ "${sanitizers} -O2 -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp,pc-table,indirect-calls -w")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Each folder's files are compiled as one unit, so that the standard headers are parsed once for each folder.
option(CMAKE_UNITY_BUILD "Compile each folder's files as one unit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The build tree has the layout of an installed one, so that programs find each other the same way in both.
set(CELLFLOW_TASK_DIR libexec/cellflow)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CELLFLOW_TASK_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# No fused multiply-add: a result must have the same bits on every processor and in every vector lane.
# The other three let loops over rows be vectorised, and change no result.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
                    -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wno-missing-field-initializers
                    $<$<BOOL:${CELLFLOW_WERROR}>:-Werror>)
# A unity build joins files with #include, so GCC takes their anonymous namespaces for those of a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
include_directories(${PROJECT_SOURCE_DIR})

# A precompiled header of fmt, the standard library and any further headers, with the current folder's compiler options:
# cellflow_precompiled_header(NAME HEADER...)
function(cellflow_precompiled_header name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt)
  target_precompile_headers(${name} PRIVATE <fmt/format.h> <algorithm> <chrono> <cmath> <deque> <filesystem> <functional>
                            <list> <map> <memory> <optional> <set> <span> <string> <vector> ${ARGN})
endfunction()
cellflow_precompiled_header(product_header)
set(precompiled_header product_header)

# One target from the current folder's sources, without a program's main.cpp:
# cellflow_folder(NAME OBJECT|STATIC LIBRARY...)
function(cellflow_folder name kind)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} ${kind} ${sources})
  target_link_libraries(${name} PUBLIC fmt::fmt ${ARGN})
  target_precompile_headers(${name} REUSE_FROM ${precompiled_header})
endfunction()

add_subdirectory(proto)
add_subdirectory(conversions)
add_subdirectory(plugins)
add_subdirectory(tasks)
include(tasks/install.cmake)

if(CELLFLOW_TESTS)
  enable_testing()
  target_compile_definitions(cellflow_registry PRIVATE CELLFLOW_ASSERTIONS)
  target_compile_definitions(cellflow_engine PRIVATE CELLFLOW_ASSERTIONS)
  add_subdirectory(tests)
endif()
