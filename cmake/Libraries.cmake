# Finds the libraries that a result passes through, as the targets dep_lua, dep_cvode, dep_hdf5 and
# dep_lapack.
#
# Each is linked from its archive where that works. Inside libptcsim and the FMU, Lua and CVODE then
# get sim/base/libm.c's maths, as they do in the program, and so give the same bits. Debian's shared
# HDF5 would also load some thirty more libraries, which costs every run 9 ms.
include(CheckCSourceCompiles)
find_package(Threads REQUIRED)
option(PTCSIM_STATIC_HDF5 "Link HDF5's archive where that works" ON)

set(standard_streams ${PROJECT_SOURCE_DIR}/cmake/standard_streams.c)
set(stream_wraps -Wl,--wrap=stdin,--wrap=stdout,--wrap=stderr)
file(WRITE ${PROJECT_BINARY_DIR}/probe.map "{ global: main; local: *; };")

# An archive may refer to a library that only a feature which ptcsim never uses would call. This
# writes a C file of stand-ins for the symbols that match PATTERN, so that the library is not needed.
# They are hidden, so a program that does load that library still gets the real ones. Any further
# arguments are C files to include with them.
function(ptcsim_write_stand_ins file archives pattern)
  execute_process(COMMAND ${CMAKE_NM} -uP ${archives} OUTPUT_VARIABLE listing ERROR_QUIET)
  string(REGEX MATCHALL "\n(${pattern})[A-Za-z0-9_]*" names "${listing}")
  list(REMOVE_DUPLICATES names)
  list(TRANSFORM names REPLACE "\n(.+)"
       "__attribute__((visibility(\"hidden\"))) void \\1(void) { abort()@end@ }\n")
  list(JOIN names "" definitions)
  foreach(source ${ARGN})
    string(APPEND definitions "#include \"${source}\"\n")
  endforeach()
  set(end ";")
  file(CONFIGURE OUTPUT ${file} CONTENT "#include <stdlib.h>\n${definitions}" @ONLY)
endfunction()

# ptcsim_prefer_archive(TARGET FUNCTION ARCHIVES SHARED [UNUSED [SOURCE...]]): ARCHIVES must fit in a shared
# library. UNUSED is the pattern of their symbols that get stand-ins.
function(ptcsim_prefer_archive target function archives shared)
  add_library(${target} INTERFACE)
  if(archives AND NOT archives MATCHES NOTFOUND)
    set(probe "#include \"${standard_streams}\"\n")
    if(ARGN)
      set(stand_ins ${PROJECT_BINARY_DIR}/${target}_stand_ins.c)
      ptcsim_write_stand_ins(${stand_ins} "${archives}" ${ARGN})
      string(APPEND probe "#include \"${stand_ins}\"\n")
    endif()
    set(CMAKE_REQUIRED_QUIET ON)
    set(CMAKE_POSITION_INDEPENDENT_CODE OFF) # which would mean -fPIE here
    set(CMAKE_REQUIRED_FLAGS -fPIC)
    set(CMAKE_REQUIRED_LINK_OPTIONS -shared ${stream_wraps} -Wl,--no-undefined
                                    -Wl,--version-script=${PROJECT_BINARY_DIR}/probe.map)
    set(CMAKE_REQUIRED_LIBRARIES ${archives} ${CMAKE_DL_LIBS} m)
    check_c_source_compiles("${probe} void ${function}(void); int main(void) { ${function}(); }"
                            ${target}_ARCHIVE_FITS)
  endif()
  if(NOT archives OR NOT ${target}_ARCHIVE_FITS)
    target_link_libraries(${target} INTERFACE ${shared})
    return()
  endif()
  target_link_libraries(${target} INTERFACE ${archives} ${CMAKE_DL_LIBS} m)
  if(stand_ins)
    add_library(${target}_stand_ins STATIC ${stand_ins})
    set_target_properties(${target}_stand_ins PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_link_libraries(${target} INTERFACE ${target}_stand_ins)
  endif()
  set(PTCSIM_HAS_ARCHIVES ON PARENT_SCOPE)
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

# A SUNDIALS 7 that was built with MPI, as Debian 13's is, includes mpi.h from every header. It calls
# MPI only for a context that has a communicator, and ptcsim's has none.
file(STRINGS ${SUNDIALS_INCLUDE}/sundials/sundials_config.h with_mpi REGEX "^#define SUNDIALS_MPI_ENABLED 1")
if(with_mpi AND SUNDIALS_VERSION VERSION_GREATER_EQUAL 7)
  find_package(MPI REQUIRED COMPONENTS C)
  list(APPEND cvode_shared ${MPI_C_LIBRARIES})
  list(APPEND cvode_includes ${MPI_C_INCLUDE_DIRS})
endif()
ptcsim_prefer_archive(dep_cvode CVodeCreate "${cvode_archives}" "${cvode_shared}" "MPI_|ompi_")
target_include_directories(dep_cvode SYSTEM INTERFACE ${SUNDIALS_INCLUDE} ${cvode_includes})
foreach(name lua cvode)
  if(NOT dep_${name}_ARCHIVE_FITS)
    message(WARNING "No usable static archive of ${name} was found. The last bits of a result may "
                    "then differ between the program and the library; see docs/install.md.")
  endif()
endforeach()

# Plain "hdf5" is the MPI build on a Debian system that has SUNDIALS.
pkg_search_module(HDF5 REQUIRED hdf5-serial>=1.10.7 hdf5>=1.10.7)
if(PTCSIM_STATIC_HDF5)
  find_library(HDF5_ARCHIVE libhdf5.a PATHS ${HDF5_LIBRARY_DIRS} NO_DEFAULT_PATH)
  find_library(SZIP_LIBRARY sz)
  find_library(ZLIB_LIBRARY z)
  set(hdf5_archives ${HDF5_ARCHIVE} ${SZIP_LIBRARY} ${ZLIB_LIBRARY})
endif()
# Only HDF5's driver for Amazon S3 calls curl and OpenSSL.
ptcsim_prefer_archive(dep_hdf5 H5Fcreate "${hdf5_archives}" "${HDF5_LINK_LIBRARIES}" "curl_|EVP_|HMAC|SHA256")
target_include_directories(dep_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})

# The reference LAPACK gives the same bits on every CPU. Debian's shared one may be OpenBLAS, which does not.
find_library(LAPACK_LIBRARY lapack REQUIRED)
find_library(LAPACK_ARCHIVE lapack/liblapack.a)
find_library(BLAS_ARCHIVE blas/libblas.a)
# It uses Fortran's input and output only to report a wrong argument.
ptcsim_prefer_archive(dep_lapack dgeev_ "${LAPACK_ARCHIVE};${BLAS_ARCHIVE}" "${LAPACK_LIBRARY}"
                      "_gfortran_(st_|stop_|transfer_|string_len_trim)" ${PROJECT_SOURCE_DIR}/cmake/fortran_strings.c)

pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
find_library(CSV_LIBRARY csv REQUIRED)
set(PTCSIM_LIBRARIES
    "SUNDIALS ${SUNDIALS_VERSION}, Lua ${LUA_VERSION}, SLEEF ${SLEEF_VERSION}, HDF5 ${HDF5_VERSION}")

# ptcsim_shared_object(TARGET PREFIX): a shared object for other programs, which shows only PREFIX*.
function(ptcsim_shared_object target prefix)
  set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}.symbols)
  if(APPLE)
    file(CONFIGURE OUTPUT ${list} CONTENT "_${prefix}*\n")
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${list})
  else()
    file(CONFIGURE OUTPUT ${list} CONTENT "{ global: ${prefix}*; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${list})
  endif()
  if(PTCSIM_HAS_ARCHIVES)
    target_sources(${target} PRIVATE ${standard_streams})
    target_link_options(${target} PRIVATE ${stream_wraps})
  endif()
  target_compile_options(${target} PRIVATE ${PTCSIM_WARNINGS})
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()
