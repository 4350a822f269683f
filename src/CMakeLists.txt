add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
if(WH_STRICT)
  add_compile_options(-Werror)
endif()

# Each folder uses only those before it.
set(layers base text huffman model store input archive query search study)
list(TRANSFORM layers APPEND "/*.c" OUTPUT_VARIABLE patterns)
file(GLOB library_sources CONFIGURE_DEPENDS ${patterns})

add_library(wordhuff_objects OBJECT ${library_sources})
target_include_directories(wordhuff_objects PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_include_directories(wordhuff_objects SYSTEM PUBLIC ${UNLINKED_INCLUDE_DIRS})
target_link_libraries(wordhuff_objects PUBLIC PkgConfig::LINKED Threads::Threads ${CMAKE_DL_LIBS} m)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  file(GLOB avx2_sources CONFIGURE_DEPENDS */x86/*_avx2.c)
  file(GLOB avx512_sources CONFIGURE_DEPENDS */x86/*_avx512.c)
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt -mmovbe)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi
                   -mavx512vbmi2)
  set_source_files_properties(${avx2_sources} PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties(${avx512_sources} PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
  target_sources(wordhuff_objects PRIVATE ${avx2_sources} ${avx512_sources})
  target_compile_definitions(wordhuff_objects PUBLIC WH_X86)
endif()

add_library(wordhuff_static STATIC)
target_link_libraries(wordhuff_static PUBLIC wordhuff_objects)
set_target_properties(wordhuff_static PROPERTIES OUTPUT_NAME wordhuff)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
if(cli_sources)
  add_executable(wordhuff ${cli_sources})
  target_link_libraries(wordhuff PRIVATE wordhuff_static)
  install(TARGETS wordhuff)
endif()
