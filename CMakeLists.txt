cmake_minimum_required(VERSION 3.25)
project(cellflow VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "The flow computer for engine and emissions test cells")

option(CELLFLOW_TESTS "Configure the tests (built by the target 'tests')" OFF)
option(CELLFLOW_TOOLS "With the tests, configure the benchmarks" OFF)
option(CELLFLOW_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(sanitizers "-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS")
set(CMAKE_CXX_FLAGS_SANITIZE "${sanitizers}")
set(CMAKE_CXX_FLAGS_FUZZ "${sanitizers} -fsanitize=fuzzer-no-link -w")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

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
include_directories(${PROJECT_SOURCE_DIR})

# One target from the current folder's sources, without a program's main.cpp:
# cellflow_folder(NAME OBJECT|STATIC LIBRARY...)
function(cellflow_folder name kind)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} ${kind} ${sources})
  target_link_libraries(${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

add_subdirectory(proto)
add_subdirectory(conversions)
add_subdirectory(plugins)
add_subdirectory(tasks)
include(tasks/install.cmake)

if(CELLFLOW_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
