add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
if(WH_STRICT)
  add_compile_options(-Werror)
endif()

# The library is all but the front ends. Kernels are added below, for the processors they are for.
file(GLOB_RECURSE all_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
function(select_sources variable mode pattern)
  list(FILTER all_sources ${mode} REGEX ${pattern})
  set(${variable} ${all_sources} PARENT_SCOPE)
endfunction()
select_sources(library_sources EXCLUDE "^cli/|^loader/|^sqlext/|/x86/|/aarch64/")

set(dependencies PkgConfig::WORDHUFF_LINKED Threads::Threads ${CMAKE_DL_LIBS} m)
add_library(wordhuff_objects OBJECT ${library_sources})
target_include_directories(wordhuff_objects PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_include_directories(wordhuff_objects SYSTEM PUBLIC ${UNLINKED_INCLUDE_DIRS})
target_link_libraries(wordhuff_objects PUBLIC ${dependencies})

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  select_sources(avx2_sources INCLUDE "/x86/.*_avx2")
  select_sources(avx512_sources INCLUDE "/x86/.*_avx512")
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt -mmovbe)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi
                   -mavx512vbmi2)
  set_source_files_properties(${avx2_sources} PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties(${avx512_sources} PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
  target_sources(wordhuff_objects PRIVATE ${avx2_sources} ${avx512_sources})
  target_compile_definitions(wordhuff_objects PUBLIC WH_X86)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$") # not aarch64_be
  select_sources(neon_sources INCLUDE "/aarch64/")
  target_sources(wordhuff_objects PRIVATE ${neon_sources})
  target_compile_definitions(wordhuff_objects PUBLIC WH_AARCH64)
endif()

add_library(wordhuff_static STATIC $<TARGET_OBJECTS:wordhuff_objects>)
add_library(wordhuff_shared SHARED $<TARGET_OBJECTS:wordhuff_objects>)
foreach(library wordhuff_static wordhuff_shared)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME wordhuff)
endforeach()
target_link_libraries(wordhuff_static PUBLIC ${dependencies})
target_link_libraries(wordhuff_shared PRIVATE ${dependencies})

# The front ends hold the library's code: one shared object fewer to find and load at start-up.
select_sources(cli_sources INCLUDE "^cli/")
file(GLOB page_files CONFIGURE_DEPENDS cli/serve/page/*)
set(embed ${CMAKE_CURRENT_SOURCE_DIR}/cli/serve/embed.cmake)
add_custom_command(OUTPUT page_files.c COMMAND ${CMAKE_COMMAND} -DOUTPUT=page_files.c -P ${embed}
                   DEPENDS ${embed} ${page_files} VERBATIM)
add_executable(wordhuff ${cli_sources} page_files.c)
target_include_directories(wordhuff PRIVATE .)
target_include_directories(wordhuff SYSTEM PRIVATE ${UNLINKED_INCLUDE_DIRS})
# An undefined reference to ICU or PCRE2 means that the function is not yet listed in loader/.
# The loader's tables come from a program that runs during the build.
if(WH_LOADER AND (NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR))
  add_executable(tabulate loader/tabulate.c)
  target_include_directories(tabulate PRIVATE .)
  target_link_libraries(tabulate PRIVATE PkgConfig::WORDHUFF_LINKED)
  set_target_properties(tabulate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(WH_SANITIZE) # some sanitizers need a launcher, which the build does not have
    target_compile_options(tabulate PRIVATE -fno-sanitize=all)
    target_link_options(tabulate PRIVATE -fno-sanitize=all)
  endif()
  add_custom_command(OUTPUT icu_tables.c COMMAND tabulate > icu_tables.part
                     COMMAND ${CMAKE_COMMAND} -E rename icu_tables.part icu_tables.c
                     DEPENDS tabulate VERBATIM)

  select_sources(loader_sources INCLUDE "^loader/")
  list(REMOVE_ITEM loader_sources loader/tabulate.c)
  add_library(wordhuff_loader OBJECT ${loader_sources} icu_tables.c)
  target_include_directories(wordhuff_loader PUBLIC ${PROJECT_SOURCE_DIR}/include .)
  target_include_directories(wordhuff_loader SYSTEM PRIVATE ${WORDHUFF_LINKED_INCLUDE_DIRS})
  target_sources(wordhuff PRIVATE $<TARGET_OBJECTS:wordhuff_objects>)
  target_link_libraries(wordhuff PRIVATE wordhuff_loader PkgConfig::PROGRAM_LINKED
                                         Threads::Threads ${CMAKE_DL_LIBS} m)
else()
  target_link_libraries(wordhuff PRIVATE wordhuff_static)
endif()

# A second copy of SQLite would drop the host's locks whenever it closed the file. So the extension
# has a store of its own, which calls the host's SQLite and leaves the library's store unlinked.
select_sources(sqlext_sources INCLUDE "^sqlext/|^store/")
add_library(wordhuff_sqlite MODULE ${sqlext_sources})
target_include_directories(wordhuff_sqlite PRIVATE .)
target_compile_options(wordhuff_sqlite PRIVATE "SHELL:-include sqlext/host.h")
target_link_libraries(wordhuff_sqlite PRIVATE wordhuff_static)
# It exports only its entry point, and stays loaded because ICU's caches outlive a connection.
target_link_options(wordhuff_sqlite PRIVATE LINKER:--exclude-libs,ALL LINKER:-z,nodelete
                                            LINKER:--as-needed)
set_target_properties(wordhuff_sqlite PROPERTIES PREFIX "")
