#include "read/hosted.h"

#include "read/archive.h"
#include "text/unicode/unicode.h"

/* Only a connection of our own lets threads work, so it is preferred where it sees the same. */
wh_status wh_archive_open_hosted(struct sqlite3 *host, wh_archive **out)
{
    wh_db *borrowed = NULL, *own = NULL;
    WH_TRY(wh_db_borrow(host, &borrowed));
    wh_root root;
    if (wh_db_is_as_on_disk(borrowed) && wh_root_read(borrowed, &root) == WH_OK)
        own = wh_connect_again(borrowed, &root);
    if (own) wh_db_close(borrowed);
    return wh_archive_over(own ? own : borrowed, 0, out);
}

bool wh_is_sql_text(wh_text text)
{
    for (size_t at = 0; at < text.len;) {
        if (wh_next_char((const uint8_t *)text.bytes, text.len, &at) <= 0) return false;
    }
    return true;
}
