cmake_minimum_required(VERSION 3.20)
project(ptcsim VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "Simulator for designing PTC fuse protection on small robots")

option(PTCSIM_TESTS "Build the tests" OFF)
option(PTCSIM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PTCSIM_POSIX_ONLY "Use no system call beyond POSIX, as on other systems than Linux" OFF)
option(PTCSIM_WERROR "Treat warnings in the source as errors" OFF)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Module.cmake)
find_package(PkgConfig REQUIRED)
include(cmake/Libraries.cmake)

foreach(folder plant controllers sim/base sim/tables sim/model sim/solver sim/control sim/engine
               sim/analysis sim/store sim/study sim/report lua sim/api sim/library sim/fmu python)
  add_subdirectory(${folder})
endforeach()
ptcsim_optimise_together(plant controllers solver control engine)
add_subdirectory(sim/cli) # last, since it links every module
include(cmake/Package.cmake)

if(PTCSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
