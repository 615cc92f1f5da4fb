# ptcsim_module(NAME [DEPENDENCY...]) makes the library ptcsim_NAME from the .c files in and
# below the calling folder. It links only to what it names, so a wrong dependency fails.
function(ptcsim_module name)
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "(^|/)(mpi|unit)/") # modules of their own, loaded on demand
  add_library(ptcsim_${name} STATIC ${sources})
  target_compile_options(ptcsim_${name} PRIVATE ${PTCSIM_WARNINGS})
  target_link_libraries(ptcsim_${name} PUBLIC ${ARGN})
  set_property(GLOBAL APPEND PROPERTY PTCSIM_MODULES ptcsim_${name})
endfunction()

# Inlining across the files of the inner loop saves about a tenth of a run. Doing so for every
# module would only slow the build.
function(ptcsim_optimise_together)
  include(CheckIPOSupported)
  check_ipo_supported(RESULT supported LANGUAGES C)
  if(supported AND CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT PTCSIM_SANITIZE)
    list(TRANSFORM ARGN PREPEND ptcsim_)
    set_target_properties(${ARGN} PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ON)
    foreach(module ${ARGN})
      target_compile_options(${module} PRIVATE "SHELL:--param max-inline-insns-auto=100"
                                               "SHELL:--param inline-unit-growth=200")
    endforeach()
  endif()
endfunction()
