cellflow_tests(sources)
