cellflow_tests(os cellflow_os)
