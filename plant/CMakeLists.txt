ptcsim_module(plant m)
