cmake_minimum_required(VERSION 3.20)
project(ptcsim VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Simulator for designing PTC fuse protection on small robots")

option(PTCSIM_TESTS "Build the tests" OFF)
option(PTCSIM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PTCSIM_WERROR "Treat warnings in the source as errors" OFF)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Module.cmake)
find_package(PkgConfig REQUIRED)

file(GLOB folders RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
     plant/CMakeLists.txt controllers/CMakeLists.txt lua/CMakeLists.txt sim/*/CMakeLists.txt)
list(TRANSFORM folders REPLACE "/CMakeLists.txt" "")
list(REMOVE_ITEM folders sim/cli)
foreach(folder IN LISTS folders)
  add_subdirectory(${folder})
endforeach()
add_subdirectory(sim/cli)
include(cmake/Package.cmake OPTIONAL)

if(PTCSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
