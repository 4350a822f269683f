#include "base/spill.h"

#include "base/error.h"
#include "base/file_io.h"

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
    const int error = wh_write_at(wh_temporary_fd(spill->file), start, bytes, len);
    if (error) return wh_fail_system(wh_temporary_path(spill->file), "write", error);
    if (offset) *offset = start;
    return WH_OK;
}

wh_status wh_spill_read(const wh_spill *spill, uint64_t offset, void *bytes, size_t len)
{
    const int error = len ? wh_read_at(wh_temporary_fd(spill->file), offset, bytes, len) : 0;
    return error ? wh_fail_system(wh_temporary_path(spill->file), "read", error) : WH_OK;
}
