pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
ptcsim_module(analysis ptcsim_plant ptcsim_base PkgConfig::NLOPT ${CVODE_LIBRARY})
