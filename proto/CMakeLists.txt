# From version 22, Protobuf needs Abseil, which only Protobuf's own CMake package links.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf REQUIRED)
endif()

cellflow_folder(cellflow_proto STATIC)
target_sources(cellflow_proto PRIVATE cellflow/v1/frame.proto cellflow/v1/health.proto)
protobuf_generate(TARGET cellflow_proto IMPORT_DIRS ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(cellflow_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(cellflow_proto PRIVATE protobuf::libprotobuf)

get_target_property(generated cellflow_proto SOURCES)
list(FILTER generated INCLUDE REGEX "\\.pb\\.cc$")
set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)
add_custom_target(generated_sources DEPENDS ${generated})
