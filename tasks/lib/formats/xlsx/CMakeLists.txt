pkg_check_modules(expat REQUIRED IMPORTED_TARGET expat)

cellflow_folder(cellflow_xlsx STATIC cellflow_packed cellflow_text_logs)
target_link_libraries(cellflow_xlsx PRIVATE PkgConfig::expat)
