ptcsim_module(controllers)
