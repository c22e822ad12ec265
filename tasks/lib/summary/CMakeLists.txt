cellflow_folder(cellflow_summary STATIC cellflow_report cellflow_advice)
file(GLOB checks CONFIGURE_DEPENDS checks/*.cpp)
target_sources(cellflow_summary PRIVATE ${checks})
