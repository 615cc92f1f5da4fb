pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua>=5.4)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
ptcsim_module(lua ptcsim_model PkgConfig::LUA PkgConfig::JANSSON)

include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
file(GLOB library CONFIGURE_DEPENDS ptcsim/*.lua)
ptcsim_embed(ptcsim_lua lua_library ${library})
