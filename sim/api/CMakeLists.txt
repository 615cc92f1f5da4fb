ptcsim_module(api ptcsim_lua ptcsim_engine ptcsim_store)
