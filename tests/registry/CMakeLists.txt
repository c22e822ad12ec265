cellflow_tests(registry)
