cellflow_tests(proto cellflow_proto)
