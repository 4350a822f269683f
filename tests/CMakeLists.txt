pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
# The system's Python comes first: it has the system's Dask, and can load SQLite extensions.
find_program(WH_PYTHON python3 HINTS /usr/bin REQUIRED NO_CMAKE_FIND_ROOT_PATH)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC wordhuff_objects PkgConfig::CHECK)

# What support/harness.c and support/run_python.py return if a case was skipped and none failed.
set(skipped 77)

# A test whose source mentions threads is also run under the thread sanitizer.
add_custom_target(threaded_tests)
function(label_if_threaded name source program)
  file(STRINGS ${source} mentions REGEX "thread|[\"']-j" ENCODING UTF-8)
  if(mentions)
    set_tests_properties(${name} PROPERTIES LABELS threads)
    add_dependencies(threaded_tests ${program})
  endif()
endfunction()

# Each file in unit/ is one Check program.
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
if(NOT TARGET wordhuff_loader)
  list(FILTER unit_sources EXCLUDE REGEX test_loader)
endif()
foreach(source ${unit_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${skipped})
  label_if_threaded(${name} ${source} ${name})
endforeach()

if(TARGET wordhuff_loader)
  target_link_libraries(test_loader PRIVATE wordhuff_loader)
endif()

# The injector replaces malloc, which a sanitizer calls before it is ready to watch anything.
set(has_interceptors 0)
if(WH_SANITIZE MATCHES "address|thread")
  set(has_interceptors 1)
endif()
set_source_files_properties(unit/faults/injector.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=all
                            COMPILE_DEFINITIONS HAS_INTERCEPTORS=${has_interceptors})
target_sources(test_faults PRIVATE unit/faults/injector.c)

# A program of release 1.0's time must also compile against today's header.
add_library(compat_client OBJECT compat/client.c)
target_include_directories(compat_client PRIVATE ${PROJECT_SOURCE_DIR}/include)

set(program ${PROJECT_BINARY_DIR}/wordhuff)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  set(program ${CMAKE_CURRENT_BINARY_DIR}/wordhuff)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  file(WRITE ${program} "#!/bin/sh\nexec ${emulator} '${PROJECT_BINARY_DIR}/wordhuff' \"$@\"\n")
  execute_process(COMMAND chmod +x ${program})
endif()

# Registers each FOLDER/test_NAME.py as the test FOLDER_NAME. Other arguments are its environment.
function(add_python_tests folder)
  set(environment WORDHUFF=${program} PYTHONDONTWRITEBYTECODE=1
                  PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli ${ARGN})
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/test_*.py)
  foreach(script ${scripts})
    get_filename_component(module ${script} NAME_WE)
    string(REGEX REPLACE "^test" ${folder} name ${module})
    add_test(NAME ${name}
             COMMAND ${WH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/support/run_python.py ${module}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}"
                                            SKIP_RETURN_CODE ${skipped})
    if(folder STREQUAL cli)
      label_if_threaded(${name} ${script} wordhuff)
    endif()
  endforeach()
endfunction()

add_python_tests(cli WORDHUFF_SANITIZE=${WH_SANITIZE} WORDHUFF_EMULATED=$<BOOL:${emulator}>
                 WORDHUFF_HAS_LOADER=$<TARGET_EXISTS:wordhuff_loader>)
if(CMAKE_CROSSCOMPILING)
  return()
endif()

set(extension WORDHUFF_EXTENSION=$<TARGET_FILE:wordhuff_sqlite>)
if(NOT WH_SANITIZE)
  # Any other folder of test_*.py files is found here, and runs only without sanitizers.
  file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
  list(TRANSFORM folders REPLACE "/.*" "")
  list(REMOVE_DUPLICATES folders)
  list(REMOVE_ITEM folders cli)
  foreach(folder ${folders})
    add_python_tests(${folder} ${extension} WORDHUFF_BUILD=${PROJECT_BINARY_DIR})
  endforeach()
elseif(WH_SANITIZE MATCHES address AND CMAKE_C_COMPILER_ID STREQUAL Clang)
  # The clients of the extension are not built with the sanitizer, so they must preload it.
  execute_process(COMMAND ${CMAKE_C_COMPILER}
                          -print-file-name=libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so
                  OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(EXISTS ${runtime})
    add_python_tests(sql ${extension} WORDHUFF_PRELOAD=${runtime})
  endif()
endif()

add_subdirectory(fuzz)
