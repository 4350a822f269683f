/* All that the SQLite extension may use beyond wordhuff.h. */
#ifndef WH_READ_HOSTED_H
#define WH_READ_HOSTED_H

#include "wordhuff.h"

/* Whether it is valid UTF-8 without NULs. */
bool wh_is_sql_text(wh_text text);

#endif
