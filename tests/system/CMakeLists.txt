cellflow_tests(system cellflow_meter)
add_dependencies(system_tests cellflow cellflow_tables generated_help)

# The generated Protobuf classes, as a Python client would make them.
find_package(Protobuf REQUIRED)
set(frame_proto ${PROJECT_SOURCE_DIR}/proto/cellflow/v1/frame.proto)
add_custom_command(OUTPUT cellflow/v1/frame_pb2.py DEPENDS ${frame_proto}
                   COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --python_out=. ${frame_proto})
add_custom_target(python_classes DEPENDS cellflow/v1/frame_pb2.py)
add_dependencies(system_tests python_classes)

foreach(name advice browser docs doubt emissions file_formats fit health inputs links log_clocks modbus peer points report results
             several_logs verdict)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py ${PROJECT_BINARY_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${test_timeout})
endforeach()

if(TARGET cellflow_python)
  add_dependencies(system_tests cellflow_python)
  add_test(NAME python COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/python_test.py ${PROJECT_BINARY_DIR})
  set_tests_properties(python PROPERTIES TIMEOUT ${test_timeout} ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
set_tests_properties(system PROPERTIES COST 100)  # it takes longest, so it starts first
