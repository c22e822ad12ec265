cellflow_tests(conversions)
