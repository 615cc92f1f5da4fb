ptcsim_module(control ptcsim_controllers ptcsim_plant ptcsim_model ${CMAKE_DL_LIBS})
