# What `cmake --install` installs, and the Debian package of the same files.
include(CMakePackageConfigHelpers)

set_target_properties(wordhuff_shared PROPERTIES EXPORT_NAME wordhuff SOVERSION ${abi_version}
                                                 VERSION ${abi_version}.${PROJECT_VERSION})
set_target_properties(wordhuff_static PROPERTIES EXPORT_NAME static)
install(TARGETS wordhuff_shared wordhuff_static EXPORT libraries)
install(TARGETS wordhuff wordhuff_sqlite LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES ${PROJECT_SOURCE_DIR}/include/wordhuff.h TYPE INCLUDE)
install(PROGRAMS ${PROJECT_SOURCE_DIR}/src/cluster/wordhuff-cluster TYPE BIN)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

find_program(WH_PYTHON python3 HINTS /usr/bin NO_CMAKE_FIND_ROOT_PATH)
set(WH_PYTHON_DIR "" CACHE STRING "The folder for the Python module, if not where Python looks")
configure_file(install-python.cmake.in install-python.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install-python.cmake)

# Both descriptions of the library find it relative to themselves, so any --prefix works.
list(JOIN linked_modules " " linked_modules_text)
set(pkgconfig_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pkgconfig_to_headers ${pkgconfig_folder} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
# Requires.private would make users of the shared library install our dependencies' headers.
list(JOIN WORDHUFF_LINKED_STATIC_LDFLAGS " " static_libraries)
configure_file(wordhuff.pc.in wordhuff.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wordhuff.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wordhuff)
configure_file(wordhuff-config.cmake.in wordhuff-config.cmake @ONLY)
write_basic_package_version_file(wordhuff-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT libraries NAMESPACE wordhuff:: FILE wordhuff-targets.cmake
        DESTINATION ${cmake_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wordhuff-config.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/wordhuff-config-version.cmake DESTINATION ${cmake_folder})

# The program prints its own manual page and completions, so it must be able to run here.
if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(WARNING "No CMAKE_CROSSCOMPILING_EMULATOR: leaving out the man page and completions")
elseif(NOT WH_SANITIZE)
  add_custom_command(OUTPUT wordhuff.1.gz wordhuff.bash _wordhuff
                     COMMAND wordhuff generate man > wordhuff.1
                     COMMAND gzip -9nf wordhuff.1
                     COMMAND wordhuff generate bash > wordhuff.bash
                     COMMAND wordhuff generate zsh > _wordhuff
                     DEPENDS wordhuff VERBATIM)
  add_custom_target(manual ALL DEPENDS wordhuff.1.gz wordhuff.bash _wordhuff)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wordhuff.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wordhuff.bash RENAME wordhuff
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  # Debian's zsh looks in another folder under /usr. The prefix is known only when installing.
  install(CODE [[
    set(zsh_folder site-functions)
    if(CMAKE_INSTALL_PREFIX MATCHES "/usr$" AND EXISTS /etc/debian_version)
      set(zsh_folder vendor-completions)
    endif()]])
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_wordhuff
          DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/\${zsh_folder}")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The wordhuff project" CACHE STRING "The .deb's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
    "wordhuff packs a corpus into one SQLite file of word-level Huffman codes, and
finds words, phrases and patterns in the coded bits. This package has the
program, the C library, a Python module, an SQLite extension and a driver for
Dask clusters.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION text)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These load on first use, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libarchive13t64 | libarchive13, libisal2, libuchardet0, zlib1g,\
 libmicrohttpd12t64 | libmicrohttpd12")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, sqlite3, bzip2, xz-utils, zstd")
include(CPack)
