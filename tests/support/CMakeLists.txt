cellflow_folder(test_support STATIC doctest::doctest cellflow_library)
target_sources(test_support PRIVATE main.cpp)
set_target_properties(test_support PROPERTIES EXCLUDE_FROM_ALL ON)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                           SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
