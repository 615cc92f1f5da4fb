# What `cmake --install` installs, and the Debian package of the same files. The program carries its
# Lua library and the report's scripts inside it, so it works wherever it is put.

set(data_folder ${CMAKE_INSTALL_DATADIR}/ptcsim)

install(TARGETS ptcsim)
install(FILES sim/control/ptcsim_plugin.h TYPE INCLUDE)
install(DIRECTORY scenarios examples DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE REGEX "\\.(h5|html|so)$" EXCLUDE)
install(DIRECTORY controllers DESTINATION ${data_folder} PATTERN CMakeLists.txt EXCLUDE)
install(DIRECTORY lua DESTINATION ${data_folder} FILES_MATCHING PATTERN *.lua)
install(FILES packaging/completion.bash RENAME ptcsim
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The program, the library and every FMU contain other people's libraries. Their notices go with them.
file(READ LICENSE notices)
file(READ sim/report/page/dygraphs-licence.txt notice)
string(APPEND notices "\n\n${notice}")
foreach(package libhdf5-dev liblua5.4-dev libsundials-dev libsleef-dev libjansson-dev libcsv-dev
                liblapack-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(READ /usr/share/doc/${package}/copyright notice)
    string(APPEND notices "\n\nFrom ${package}:\n\n${notice}")
  endif()
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/copyright "${notices}")
install(FILES ${PROJECT_BINARY_DIR}/copyright DESTINATION ${CMAKE_INSTALL_LIBDIR}/ptcsim)
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC)

# The man page is made from the help of the program that is being installed.
set(manual ${PROJECT_BINARY_DIR}/ptcsim.1.gz)
install(CODE "execute_process(
  COMMAND sh \"${PROJECT_SOURCE_DIR}/packaging/manual.sh\" \"$<TARGET_FILE:ptcsim>\"
  COMMAND gzip -9n OUTPUT_FILE \"${manual}\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ptcsim project")
set(CPACK_PACKAGE_DESCRIPTION
    "ptcsim simulates a robot's batteries, H-bridges, motors and PTC fuses together
with the fixed-point firmware that keeps those fuses from tripping. It tunes
that firmware's thresholds, and writes HDF5 traces and HTML reports.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3, python3-h5py, python3-matplotlib")

# The MPI module is left out: a cluster needs it built against the cluster's own MPI.
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};ptcsim;Unspecified;/")
include(CPack)
