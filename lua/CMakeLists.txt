ptcsim_module(lua ptcsim_model ptcsim_tables dep_lua PkgConfig::JANSSON)

include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
file(GLOB library CONFIGURE_DEPENDS ptcsim/*.lua)
ptcsim_embed(ptcsim_lua lua_library ${library})
file(GLOB types CONFIGURE_DEPENDS types/*.lua)
ptcsim_embed(ptcsim_lua lua_types ${types})
ptcsim_embed(ptcsim_lua lua_starter starter.lua)
