ptcsim_module(base m)
target_compile_definitions(ptcsim_base PUBLIC PTCSIM_VERSION="${PROJECT_VERSION}")
if(PTCSIM_POSIX_ONLY)
  target_compile_definitions(ptcsim_base PRIVATE PTCSIM_POSIX_ONLY)
endif()
find_library(CSV_LIBRARY csv REQUIRED)
target_link_libraries(ptcsim_base PUBLIC ${CSV_LIBRARY})

# libm.c must be linked even where only a shared library calls its functions.
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
target_link_libraries(ptcsim_base PUBLIC PkgConfig::SLEEF)
target_link_options(ptcsim_base INTERFACE LINKER:--undefined=pow)
