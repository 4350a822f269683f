/* Reads and writes that go on until all their bytes are done. Each returns 0, or an errno. */
#ifndef WH_BASE_FILE_IO_H
#define WH_BASE_FILE_IO_H

#include <stddef.h>
#include <stdint.h>

int wh_write_at(int fd, uint64_t offset, const void *bytes, size_t len);
/* EIO if the file ends first. */
int wh_read_at(int fd, uint64_t offset, void *bytes, size_t len);

#endif
