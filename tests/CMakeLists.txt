pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

# Debian's python3-* packages belong to the system's interpreter, which may not be first on PATH.
find_program(PTCSIM_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(test_main STATIC support/main.c)
target_link_libraries(test_main PUBLIC PkgConfig::CHECK)

# Each FOLDER/test_NAME.c is one Check suite. Those of plant/ and controllers/ link to that folder
# alone, which proves that it stands by itself.
get_property(modules GLOBAL PROPERTY PTCSIM_MODULES)
file(GLOB suites RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */test_*.c)
foreach(suite IN LISTS suites)
  string(REGEX REPLACE "/.*" "" folder ${suite})
  string(REGEX REPLACE "(.+)/test_(.+)\\.c" "\\1_\\2" name ${suite})
  file(GLOB helpers CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
  add_executable(test_${name} ${suite} ${helpers})
  if(folder MATCHES "^(plant|controllers)$")
    target_link_libraries(test_${name} PRIVATE test_main ptcsim_${folder} m)
  elseif(folder STREQUAL library)
    target_link_libraries(test_${name} PRIVATE test_main ptcsim-library m)
  else()
    target_link_libraries(test_${name} PRIVATE test_main ${modules})
  endif()
  add_test(NAME ${name} COMMAND test_${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS e2e/test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE ".*/test_(.+)\\.py" "e2e_\\1" name ${script})
  add_test(NAME ${name} COMMAND ${PTCSIM_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "PTCSIM=$<TARGET_FILE:ptcsim>;PTCSIM_SANITIZE=$<BOOL:${PTCSIM_SANITIZE}>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endforeach()
