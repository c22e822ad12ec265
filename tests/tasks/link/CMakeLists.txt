cellflow_tests(link cellflow_link)
