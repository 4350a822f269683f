#include "base/file_io.h"

#include <errno.h>
#include <unistd.h>

int wh_write_at(int fd, uint64_t offset, const void *bytes, size_t len)
{
    for (size_t done = 0; done < len;) {
        const ssize_t count =
            pwrite(fd, (const char *)bytes + done, len - done, (off_t)(offset + done));
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return count ? errno : EIO;
        done += (size_t)count;
    }
    return 0;
}

int wh_read_at(int fd, uint64_t offset, void *bytes, size_t len)
{
    for (size_t done = 0; done < len;) {
        const ssize_t count = pread(fd, (char *)bytes + done, len - done, (off_t)(offset + done));
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return count ? errno : EIO;
        done += (size_t)count;
    }
    return 0;
}
