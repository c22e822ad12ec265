find_package(spdlog REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET GLOBAL libsodium)
cellflow_folder(cellflow_os STATIC cellflow_library Threads::Threads)
target_link_libraries(cellflow_os PRIVATE spdlog::spdlog PkgConfig::sodium)
