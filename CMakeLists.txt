cmake_minimum_required(VERSION 3.18)

file(STRINGS include/wordhuff.h version_line REGEX "#define WH_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(wordhuff VERSION ${version} LANGUAGES C
        DESCRIPTION "Word-level text compression that is searched without unpacking")

# The number in the soname. It stays 1 for as long as programs built against release 1.0 run.
set(abi_version 1)

option(WH_TESTS "Build the tests (needs Check)" OFF)
option(WH_STRICT "Treat warnings in the source as errors" OFF)
option(WH_LOADER "Have the program load ICU and PCRE2 only when it needs them" ON)
set(WH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
if(WH_SANITIZE)
  add_compile_definitions(WH_SANITIZED)
  if(WH_SANITIZE MATCHES thread)
    add_compile_definitions(WH_SANITIZED_THREADS)
  endif()
  add_compile_options(-fsanitize=${WH_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WH_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
# The libraries link all of these. The program loads the last two through src/loader.
set(program_modules sqlite3 libzstd)
set(linked_modules ${program_modules} icu-uc libpcre2-8)
pkg_check_modules(PROGRAM_LINKED REQUIRED IMPORTED_TARGET ${program_modules})
pkg_check_modules(WORDHUFF_LINKED REQUIRED IMPORTED_TARGET ${linked_modules})
# Headers only: xxHash is inlined, and the others load on first use to keep start-up short.
pkg_check_modules(UNLINKED REQUIRED libxxhash libarchive zlib uchardet libmicrohttpd libisal)

add_subdirectory(src)
add_subdirectory(tools/packaging)
if(WH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
