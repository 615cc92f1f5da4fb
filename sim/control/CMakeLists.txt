ptcsim_module(control ptcsim_controllers ptcsim_plant ptcsim_model ${CMAKE_DL_LIBS})

# Users and tests build plugins themselves. This target gives linters and editors the flags.
if(PTCSIM_TESTS)
  add_library(plugins OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/plugin/stall_guard.c
              ${PROJECT_SOURCE_DIR}/tests/data/firmware/recorder.c
              ${PROJECT_SOURCE_DIR}/tests/data/released/commands.c)
  target_include_directories(plugins PRIVATE . ${PROJECT_SOURCE_DIR}/controllers)

  # Likewise for the PROS example, with the header of the robot that it is for.
  set(starter ${PROJECT_SOURCE_DIR}/lua/starter.lua)
  add_custom_command(OUTPUT robot_config.h COMMAND ptcsim header ${starter} -o robot_config.h
                     DEPENDS ptcsim ${starter})
  add_executable(pros_example robot_config.h ${PROJECT_SOURCE_DIR}/examples/pros/robot.c
                 ${PROJECT_SOURCE_DIR}/tests/data/firmware/pros/jammed.c)
  target_include_directories(pros_example PRIVATE ${CMAKE_CURRENT_BINARY_DIR}
                             ${PROJECT_SOURCE_DIR}/controllers ${PROJECT_SOURCE_DIR}/tests/data/firmware/pros)
  target_compile_options(pros_example PRIVATE ${PTCSIM_WARNINGS})
  target_link_libraries(pros_example ptcsim_controllers)
  set_target_properties(pros_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()
