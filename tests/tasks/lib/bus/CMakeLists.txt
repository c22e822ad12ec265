cellflow_tests(bus cellflow_bus)
