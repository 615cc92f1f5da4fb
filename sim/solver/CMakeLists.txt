find_path(SUNDIALS_INCLUDE cvode/cvode.h REQUIRED)
find_library(SUNDIALS_CVODE sundials_cvode REQUIRED)
find_library(SUNDIALS_CORE sundials_core) # separate from SUNDIALS 7 on

ptcsim_module(solver ptcsim_plant ptcsim_base ${SUNDIALS_CVODE})
target_include_directories(ptcsim_solver SYSTEM PUBLIC ${SUNDIALS_INCLUDE})
if(SUNDIALS_CORE)
  target_link_libraries(ptcsim_solver PUBLIC ${SUNDIALS_CORE})
endif()
