# Each cmd_NAME.c defines `const cli_command cmd_NAME`; commands.inc lists them for main.c.
file(GLOB commands RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS cmd_*.c)
list(TRANSFORM commands REPLACE "(.+)\\.c" "COMMAND(\\1)\n")
list(JOIN commands "" commands)
file(CONFIGURE OUTPUT commands.inc CONTENT "${commands}")

file(GLOB sources CONFIGURE_DEPENDS *.c)
get_property(modules GLOBAL PROPERTY PTCSIM_MODULES)
add_executable(ptcsim ${sources})
target_compile_options(ptcsim PRIVATE ${PTCSIM_WARNINGS})
target_include_directories(ptcsim PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(ptcsim PRIVATE ${modules} PkgConfig::JANSSON)
add_dependencies(ptcsim ptcsim-fmu)
set_target_properties(ptcsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
