cellflow_tests(project)
