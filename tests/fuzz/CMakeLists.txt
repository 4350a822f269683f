# Each fuzz_NAME.c is a libFuzzer program. As a test it replays its seeds and a few changes to them;
# tools/fuzz builds the library with coverage too, and runs it for longer.
if(NOT (WH_SANITIZE MATCHES address AND CMAKE_C_COMPILER_ID STREQUAL Clang))
  # This is never built. It gives clang-tidy the compile commands of these files.
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(fuzz_sources PRIVATE test_support)
  return()
endif()

add_library(fuzz_support OBJECT fuzzer.c samples.c)
target_link_libraries(fuzz_support PUBLIC test_support)
add_custom_target(fuzzers)

file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${targets})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name} PRIVATE fuzz_support)
  add_dependencies(fuzzers ${name})
  add_test(NAME ${name} COMMAND sh -c "rm -rf $1 && mkdir $1 && exec $0 -seed=1 -runs=150 $1"
                                $<TARGET_FILE:${name}> ${name}_inputs)
endforeach()
target_sources(fuzz_archive PRIVATE commands.c edits.c)
target_sources(fuzz_repair PRIVATE edits.c)
target_sources(fuzz_json PRIVATE scanners.c)
target_sources(fuzz_markup PRIVATE scanners.c)
