pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq)
find_path(CPPZMQ_INCLUDE_DIR zmq.hpp REQUIRED)
cellflow_folder(cellflow_bus STATIC cellflow_os cellflow_proto PkgConfig::zmq)
target_include_directories(cellflow_bus SYSTEM PUBLIC ${CPPZMQ_INCLUDE_DIR})
