# Compiler settings shared by every target.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON) # the modules also go into shared libraries
if(NOT APPLE)
  add_compile_options(-fno-semantic-interposition)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_XOPEN_SOURCE=700)
include_directories(${PROJECT_SOURCE_DIR})

# The same bytes from every compiler and CPU: no fused multiply-add, and no libm call folded or
# rewritten at compile time, which would bypass sim/base/libm.c.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)
foreach(function exp expm1 log log1p log2 log10 pow sin cos tan asin acos atan atan2 tanh cbrt hypot)
  add_compile_options(-fno-builtin-${function})
endforeach()

set(PTCSIM_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes)
if(PTCSIM_WERROR)
  list(APPEND PTCSIM_WARNINGS -Werror)
endif()

if(PTCSIM_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer -O1 -g1)
  add_link_options(${sanitizers})
endif()
