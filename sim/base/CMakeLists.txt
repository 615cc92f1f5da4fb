ptcsim_module(base m)
target_compile_definitions(ptcsim_base PUBLIC PTCSIM_VERSION="${PROJECT_VERSION}")
