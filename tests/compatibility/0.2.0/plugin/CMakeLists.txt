# A meter type and a source type of your own, built against an installed cellflow:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(pitot CXX)
find_package(cellflow REQUIRED)

add_library(pitot MODULE pitot.cpp)
target_link_libraries(pitot PRIVATE cellflow::cellflow)

add_library(counter MODULE counter.cpp)
target_link_libraries(counter PRIVATE cellflow::cellflow)
