cellflow_tests(meters)
