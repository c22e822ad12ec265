pkg_check_modules(packing REQUIRED IMPORTED_TARGET libzip libzstd zlib)

cellflow_folder(cellflow_packed STATIC cellflow_os)
target_link_libraries(cellflow_packed PRIVATE PkgConfig::packing)
