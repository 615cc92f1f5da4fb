ptcsim_module(store ptcsim_model dep_hdf5 Threads::Threads)
set_property(SOURCE store.c PROPERTY COMPILE_DEFINITIONS PTCSIM_LIBRARIES="${PTCSIM_LIBRARIES}")
