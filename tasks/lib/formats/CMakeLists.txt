foreach(folder text mcap packed xlsx channels mdf tdms)
  add_subdirectory(${folder})
endforeach()

cellflow_folder(cellflow_formats STATIC cellflow_text_logs cellflow_mcap cellflow_xlsx cellflow_mdf cellflow_tdms cellflow_proto)
