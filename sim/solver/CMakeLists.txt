ptcsim_module(solver ptcsim_plant ptcsim_base dep_cvode dep_lapack)
