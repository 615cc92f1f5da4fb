# Finds the libraries that a result passes through, as the targets dep_lua, dep_cvode and dep_hdf5.
#
# Each is linked from its archive where that works. Inside libptcsim and the FMU, Lua and CVODE then
# get sim/base/libm.c's maths, as they do in the program, and so give the same bits. Debian's shared
# HDF5 would also load some thirty more libraries, which costs every run 9 ms.
include(CheckCSourceCompiles)
find_package(Threads REQUIRED)
option(PTCSIM_STATIC_HDF5 "Link HDF5's archive where that works" ON)

set(guest_streams ${PROJECT_SOURCE_DIR}/cmake/guest_streams.c)
set(guest_wraps -Wl,--wrap=stdin,--wrap=stdout,--wrap=stderr)
file(WRITE ${PROJECT_BINARY_DIR}/probe.map "{ global: main; local: *; };")

# ptcsim_prefer_archive(TARGET FUNCTION ARCHIVES SHARED): ARCHIVES must fit in a shared library.
function(ptcsim_prefer_archive target function archives shared)
  if(archives AND NOT archives MATCHES NOTFOUND)
    set(CMAKE_REQUIRED_QUIET ON)
    set(CMAKE_POSITION_INDEPENDENT_CODE OFF) # which would mean -fPIE here
    set(CMAKE_REQUIRED_FLAGS -fPIC)
    set(CMAKE_REQUIRED_LINK_OPTIONS -shared ${guest_wraps} -Wl,--no-undefined
                                    -Wl,--version-script=${PROJECT_BINARY_DIR}/probe.map)
    set(CMAKE_REQUIRED_LIBRARIES ${archives} ${CMAKE_DL_LIBS} m)
    check_c_source_compiles("#include \"${guest_streams}\"
      void ${function}(void);
      int main(void) { ${function}(); }" ${target}_ARCHIVE_LINKS)
  endif()
  add_library(${target} INTERFACE)
  if(archives AND ${target}_ARCHIVE_LINKS)
    target_link_libraries(${target} INTERFACE ${archives} ${CMAKE_DL_LIBS} m)
    set(PTCSIM_HAS_ARCHIVES ON PARENT_SCOPE)
  else()
    target_link_libraries(${target} INTERFACE ${shared})
  endif()
endfunction()

pkg_search_module(LUA REQUIRED lua5.4 lua-5.4 lua54 lua)
if(NOT LUA_VERSION MATCHES "^5\\.4")
  message(FATAL_ERROR "ptcsim needs Lua 5.4, and found ${LUA_VERSION}")
endif()
find_library(LUA_ARCHIVE NAMES liblua5.4.a liblua54.a HINTS ${LUA_LIBRARY_DIRS})
ptcsim_prefer_archive(dep_lua luaL_newstate "${LUA_ARCHIVE}" "${LUA_LINK_LIBRARIES}")
target_include_directories(dep_lua SYSTEM INTERFACE ${LUA_INCLUDE_DIRS})

find_path(SUNDIALS_INCLUDE cvode/cvode.h REQUIRED)
file(STRINGS ${SUNDIALS_INCLUDE}/sundials/sundials_config.h line REGEX "define SUNDIALS_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9.]+" SUNDIALS_VERSION "${line}")
if(SUNDIALS_VERSION VERSION_LESS 6.2)
  message(FATAL_ERROR "ptcsim needs SUNDIALS 6.2 or later, and found ${SUNDIALS_VERSION}")
endif()
set(cvode_parts cvode)
if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7)
  list(APPEND cvode_parts core)
endif()
foreach(part IN LISTS cvode_parts)
  find_library(SUNDIALS_${part} sundials_${part} HINTS ${SUNDIALS_INCLUDE}/../lib REQUIRED)
  get_filename_component(folder ${SUNDIALS_${part}} DIRECTORY)
  find_library(SUNDIALS_${part}_ARCHIVE libsundials_${part}.a PATHS ${folder} NO_DEFAULT_PATH)
  list(APPEND cvode_shared ${SUNDIALS_${part}})
  list(APPEND cvode_archives ${SUNDIALS_${part}_ARCHIVE})
endforeach()
ptcsim_prefer_archive(dep_cvode CVodeCreate "${cvode_archives}" "${cvode_shared}")
target_include_directories(dep_cvode SYSTEM INTERFACE ${SUNDIALS_INCLUDE})

# Plain "hdf5" is the MPI build on a Debian system that has SUNDIALS.
pkg_search_module(HDF5 REQUIRED hdf5-serial>=1.10.7 hdf5>=1.10.7)
if(PTCSIM_STATIC_HDF5)
  find_library(HDF5_ARCHIVE libhdf5.a PATHS ${HDF5_LIBRARY_DIRS} NO_DEFAULT_PATH)
  find_library(SZIP_LIBRARY sz)
  find_library(ZLIB_LIBRARY z)
  set(hdf5_archives ${HDF5_ARCHIVE} ${SZIP_LIBRARY} ${ZLIB_LIBRARY})
endif()
ptcsim_prefer_archive(dep_hdf5 H5Fcreate "${hdf5_archives}" "${HDF5_LINK_LIBRARIES}")
target_include_directories(dep_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})

pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
find_library(CSV_LIBRARY csv REQUIRED)
set(PTCSIM_LIBRARIES
    "SUNDIALS ${SUNDIALS_VERSION}, Lua ${LUA_VERSION}, SLEEF ${SLEEF_VERSION}, HDF5 ${HDF5_VERSION}")

# ptcsim_guest(TARGET PREFIX): a shared object for other programs, which shows only PREFIX*.
function(ptcsim_guest target prefix)
  set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}.symbols)
  if(APPLE)
    file(CONFIGURE OUTPUT ${list} CONTENT "_${prefix}*\n")
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${list})
  else()
    file(CONFIGURE OUTPUT ${list} CONTENT "{ global: ${prefix}*; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${list})
  endif()
  if(PTCSIM_HAS_ARCHIVES)
    target_sources(${target} PRIVATE ${guest_streams})
    target_link_options(${target} PRIVATE ${guest_wraps})
  endif()
  target_compile_options(${target} PRIVATE ${PTCSIM_WARNINGS})
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()
