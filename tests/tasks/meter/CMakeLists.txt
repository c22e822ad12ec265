cellflow_tests(meter cellflow_meter)
