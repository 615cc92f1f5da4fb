ptcsim_module(model ptcsim_base)
