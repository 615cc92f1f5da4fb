pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
ptcsim_module(analysis ptcsim_solver ptcsim_model ptcsim_tables PkgConfig::NLOPT)
