foreach(folder engine os formats results bus cell display advice summary analysis verify)
  add_subdirectory(${folder})
endforeach()
