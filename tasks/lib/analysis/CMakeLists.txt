cellflow_folder(cellflow_analysis OBJECT cellflow_summary)

# What tables.hpp declares, as a library for other projects.
add_library(cellflow_tables SHARED)
target_link_libraries(cellflow_tables PRIVATE cellflow_analysis PUBLIC cellflow_library)
target_link_options(cellflow_tables PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(cellflow_tables PROPERTIES EXPORT_NAME tables SOVERSION 1 INSTALL_RPATH "$ORIGIN")
