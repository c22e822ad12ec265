foreach(folder engine os formats results bus cell display summary analysis verify)
  add_subdirectory(${folder})
endforeach()
