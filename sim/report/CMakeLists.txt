include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

find_file(DYGRAPHS_SCRIPT dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED
          DOC "dygraph.min.js of dygraphs 2, from Debian's libjs-dygraphs")

ptcsim_module(report ptcsim_store PkgConfig::JANSSON ${CSV_LIBRARY})
file(GLOB page_files CONFIGURE_DEPENDS page/*)
ptcsim_embed(ptcsim_report report_files ${page_files} ${DYGRAPHS_SCRIPT})
