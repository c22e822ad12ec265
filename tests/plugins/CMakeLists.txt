cellflow_tests(plugins)
