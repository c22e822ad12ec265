find_package(Eigen3 REQUIRED NO_MODULE)
cellflow_library_part(cellflow_fit Eigen3::Eigen)
# Eigen is slow to optimise further.
set_source_files_properties(least_squares.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
