# cmake -DOUTPUT=FILE.c -P embed.cmake writes the table that page_files.h declares.
file(GLOB paths ${CMAKE_CURRENT_LIST_DIR}/page/*)
set(arrays "")
set(entries "")
foreach(path ${paths})
  get_filename_component(name ${path} NAME)
  string(MAKE_C_IDENTIFIER "page_${name}" array)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
  string(APPEND entries "    {\"${name}\", ${array}, sizeof ${array}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"cli/serve/page_files.h\"\n${arrays}"
                     "const page_file page_files[] = {\n${entries}    {0},\n};\n")
