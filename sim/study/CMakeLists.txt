ptcsim_module(study ptcsim_model)
