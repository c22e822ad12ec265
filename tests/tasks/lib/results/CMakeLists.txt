cellflow_tests(result_table cellflow_formats cellflow_results)
target_sources(result_table_tests PRIVATE ../formats/reading.cpp)
