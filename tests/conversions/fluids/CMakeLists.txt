cellflow_tests(fluids)
