#include "base/spill.h"

#include "base/error.h"

#include <errno.h>
#include <unistd.h>

void wh_spill_init(wh_spill *spill)
{
    *spill = (wh_spill){0};
    pthread_mutex_init(&spill->lock, NULL);
}

void wh_spill_clear(wh_spill *spill)
{
    wh_temporary_free(spill->file);
    pthread_mutex_destroy(&spill->lock);
}

wh_status wh_spill_append(wh_spill *spill, const void *bytes, size_t len, uint64_t *offset)
{
    pthread_mutex_lock(&spill->lock);
    const wh_status status = spill->file ? WH_OK : wh_scratch_new(&spill->file);
    const uint64_t start = spill->bytes;
    spill->bytes += len;
    pthread_mutex_unlock(&spill->lock);
    WH_TRY(status);
    for (size_t done = 0; done < len;) {
        const ssize_t written = pwrite(wh_temporary_fd(spill->file), (const char *)bytes + done,
                                       len - done, (off_t)(start + done));
        if (written < 0 && errno == EINTR) continue;
        if (written <= 0)
            return wh_fail_system(wh_temporary_path(spill->file), "write", written ? errno : EIO);
        done += (size_t)written;
    }
    if (offset) *offset = start;
    return WH_OK;
}

wh_status wh_spill_read(const wh_spill *spill, uint64_t offset, void *bytes, size_t len)
{
    for (size_t done = 0; done < len;) {
        const ssize_t got = pread(wh_temporary_fd(spill->file), (char *)bytes + done, len - done,
                                  (off_t)(offset + done));
        if (got < 0 && errno == EINTR) continue;
        if (got <= 0)
            return wh_fail_system(wh_temporary_path(spill->file), "read", got ? errno : EIO);
        done += (size_t)got;
    }
    return WH_OK;
}
