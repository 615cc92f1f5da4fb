# Plain "hdf5" is the MPI build on a Debian system that has SUNDIALS.
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)

# Debian's shared HDF5 loads libcurl and some thirty more libraries, which costs every run 9 ms
# before main. The archive leaves them out, so it is preferred where there is one.
option(PTCSIM_STATIC_HDF5 "Link HDF5's archive where there is one" ON)
find_library(HDF5_ARCHIVE libhdf5.a PATHS ${HDF5_LIBRARY_DIRS} NO_DEFAULT_PATH)
find_library(SZIP_LIBRARY sz)
find_library(ZLIB_LIBRARY z)
if(PTCSIM_STATIC_HDF5 AND HDF5_ARCHIVE AND SZIP_LIBRARY AND ZLIB_LIBRARY)
  set(hdf5 ${HDF5_ARCHIVE} ${SZIP_LIBRARY} ${ZLIB_LIBRARY} ${CMAKE_DL_LIBS} m)
else()
  set(hdf5 PkgConfig::HDF5)
endif()

find_package(Threads REQUIRED)
ptcsim_module(store ptcsim_model ${hdf5} Threads::Threads)
target_include_directories(ptcsim_store SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
