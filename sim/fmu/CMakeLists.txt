# unit/ is the binary inside every FMU. The rest packs one.
pkg_check_modules(MINIZIP REQUIRED IMPORTED_TARGET minizip)
ptcsim_module(fmu ptcsim_lua ptcsim_engine PkgConfig::MINIZIP)

add_library(ptcsim-fmu MODULE unit/fmi2.c unit/unsupported.c)
target_link_libraries(ptcsim-fmu PRIVATE ptcsim_fmu)
ptcsim_shared_object(ptcsim-fmu fmi2)
# The libraries that it needs lie beside it in the FMU.
set_target_properties(ptcsim-fmu PROPERTIES PREFIX "" BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN")
install(TARGETS ptcsim-fmu LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/ptcsim)
