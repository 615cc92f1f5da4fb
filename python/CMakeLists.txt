# The module finds the library and the program by the paths in places.txt, from its own folder.
set(PTCSIM_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING "Where the Python module is installed")
set(library $<TARGET_SONAME_FILE_NAME:ptcsim-library>)
set(built ${CMAKE_CURRENT_BINARY_DIR}/ptcsim)

file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/ptcsim CONFIGURE_DEPENDS ptcsim/*.py ptcsim/py.typed)
foreach(name IN LISTS files)
  configure_file(ptcsim/${name} ${built}/${name} COPYONLY)
  install(FILES ptcsim/${name} DESTINATION ${PTCSIM_PYTHON_FOLDER}/ptcsim)
endforeach()
file(GENERATE OUTPUT ${built}/places.txt CONTENT "../../${library}\n../../ptcsim\n")

get_filename_component(installed ${PTCSIM_PYTHON_FOLDER}/ptcsim ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH libraries ${installed} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH programs ${installed} ${CMAKE_INSTALL_FULL_BINDIR})
file(GENERATE OUTPUT places.txt CONTENT "${libraries}/${library}\n${programs}/ptcsim\n")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/places.txt DESTINATION ${PTCSIM_PYTHON_FOLDER}/ptcsim)
