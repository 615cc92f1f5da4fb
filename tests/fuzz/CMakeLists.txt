# A project of its own, for clang only; see ./run. Each fuzz_NAME.c is one libFuzzer target.
cmake_minimum_required(VERSION 3.20)
project(ptcsim_fuzz LANGUAGES C)

set(sanitizers address,undefined,float-cast-overflow)
add_compile_options(-fsanitize=fuzzer-no-link,${sanitizers} -fno-sanitize-recover=all -O1 -g)
add_compile_definitions(SANDBOX_MOST_WORK=1e6)
set(CMAKE_BUILD_TYPE None)
add_subdirectory(../.. ptcsim EXCLUDE_FROM_ALL)

file(GLOB targets RELATIVE ${PROJECT_SOURCE_DIR} fuzz_*.c)
list(TRANSFORM targets REPLACE "\\.c$" "")
foreach(target IN LISTS targets)
  add_executable(${target} ${target}.c common.c)
  target_include_directories(${target} PRIVATE ../..)
  target_link_options(${target} PRIVATE -fsanitize=fuzzer,${sanitizers})
  target_link_libraries(${target} PRIVATE ptcsim_lua ptcsim_study)
endforeach()
