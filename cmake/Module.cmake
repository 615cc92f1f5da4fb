# ptcsim_module(NAME [DEPENDENCY...]) makes the library ptcsim_NAME from the .c files of the
# calling folder. It links only to what it names, so a wrong dependency fails to link.
function(ptcsim_module name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_library(ptcsim_${name} STATIC ${sources})
  target_compile_options(ptcsim_${name} PRIVATE ${PTCSIM_WARNINGS})
  target_link_libraries(ptcsim_${name} PUBLIC ${ARGN})
  set_property(GLOBAL APPEND PROPERTY PTCSIM_MODULES ptcsim_${name})
endfunction()
