# One entry point a parser. The tests run each on the inputs in cases/NAME, which are its seeds and its past findings.
find_package(ZLIB REQUIRED)
cellflow_tests(fuzz cellflow_formats cellflow_engine ZLIB::ZLIB)

if(CMAKE_BUILD_TYPE STREQUAL Fuzz)
  add_executable(fuzzer entry/main.cpp targets.cpp)
  target_link_libraries(fuzzer PRIVATE cellflow_formats cellflow_engine ZLIB::ZLIB)
  target_compile_options(fuzzer PRIVATE -O2)  # the linker takes its copies of the templates for all the code
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
