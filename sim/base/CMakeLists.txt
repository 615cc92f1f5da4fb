ptcsim_module(base m)
target_compile_definitions(ptcsim_base PUBLIC PTCSIM_VERSION="${PROJECT_VERSION}")
find_library(CSV_LIBRARY csv REQUIRED)
target_link_libraries(ptcsim_base PUBLIC ${CSV_LIBRARY})
