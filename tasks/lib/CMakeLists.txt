foreach(folder engine os formats results bus cell display verify)
  add_subdirectory(${folder})
endforeach()
