pkg_check_modules(compression REQUIRED IMPORTED_TARGET libzstd liblz4 zlib)

cellflow_folder(cellflow_mcap STATIC cellflow_os)
target_link_libraries(cellflow_mcap PRIVATE PkgConfig::compression)
