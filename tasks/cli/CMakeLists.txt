find_package(CLI11 REQUIRED)
cellflow_folder(cellflow_cli STATIC cellflow_hub cellflow_link cellflow_meter cellflow_recorder cellflow_replay cellflow_supervisor
                cellflow_verify cellflow_analysis)
cellflow_program(cellflow cellflow_cli CLI11::CLI11)
set_target_properties(cellflow PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(cellflow lfe orifice annubar coriolis_dp task link web)
