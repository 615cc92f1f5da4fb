add_library(ptcsim-library SHARED ptcsim.c)
target_link_libraries(ptcsim-library PRIVATE ptcsim_api)
ptcsim_shared_object(ptcsim-library ptcsim_)
set_target_properties(ptcsim-library PROPERTIES OUTPUT_NAME ptcsim VERSION ${PROJECT_VERSION} SOVERSION 0)
install(TARGETS ptcsim-library LIBRARY)
install(FILES ptcsim.h TYPE INCLUDE)

# Its paths count from its own folder, so that an installation can be moved.
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT ptcsim.pc @ONLY CONTENT [[
Name: ptcsim
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${pcfiledir}/@to_headers@
Libs: -L${pcfiledir}/.. -Wl,-rpath,${pcfiledir}/.. -lptcsim
]])
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ptcsim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PTCSIM_TESTS)
  add_executable(speed_loop ${PROJECT_SOURCE_DIR}/examples/library/speed_loop.c)
  target_include_directories(speed_loop PRIVATE .)
  target_compile_options(speed_loop PRIVATE ${PTCSIM_WARNINGS})
  target_link_libraries(speed_loop ptcsim-library)
  set_target_properties(speed_loop PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()
