find_package(ZLIB REQUIRED)

cellflow_folder(cellflow_mdf STATIC cellflow_channels)
target_link_libraries(cellflow_mdf PRIVATE ZLIB::ZLIB)
