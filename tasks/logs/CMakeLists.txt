add_subdirectory(io)
add_subdirectory(text)
add_subdirectory(mcap)
add_subdirectory(results)

cellflow_folder(cellflow_logs STATIC cellflow_text_logs cellflow_mcap cellflow_results)
