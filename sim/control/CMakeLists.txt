ptcsim_module(control ptcsim_controllers ptcsim_plant ptcsim_model ${CMAKE_DL_LIBS})

# Users and tests build plugins themselves. This target gives linters and editors the flags.
if(PTCSIM_TESTS)
  add_library(plugins OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/plugin/stall_guard.c
              ${PROJECT_SOURCE_DIR}/tests/data/firmware/recorder.c)
  target_include_directories(plugins PRIVATE .)
endif()
