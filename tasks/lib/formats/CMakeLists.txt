add_subdirectory(text)
add_subdirectory(mcap)

cellflow_folder(cellflow_formats STATIC cellflow_text_logs cellflow_mcap cellflow_proto)
