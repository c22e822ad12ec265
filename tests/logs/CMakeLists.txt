cellflow_tests(logs cellflow_logs)
