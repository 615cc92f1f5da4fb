ptcsim_module(tables ptcsim_base ${CSV_LIBRARY})
