foreach(folder engine os formats results bus cell display summary verify)
  add_subdirectory(${folder})
endforeach()
