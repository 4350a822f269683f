/* A *probe* is a file whose lines are looked for in a corpus. It is read as packing would read it,
 * and cut into the same words. */
#ifndef WH_STUDY_CORPUS_PROBE_H
#define WH_STUDY_CORPUS_PROBE_H

#include "study/corpus/study.h"

typedef struct wh_probe wh_probe;

/* The path "-" is standard input. The study is borrowed until the probe is freed. */
wh_status wh_probe_open(wh_study *study, const char *path, wh_probe **out);
void wh_probe_free(wh_probe *probe);

/* These two come before any line is read. */
wh_status wh_probe_has_field(wh_probe *probe, const char *field, bool *answer);
void wh_probe_choose_fields(wh_probe *probe, wh_fields fields);

/* Appends the ids of the next line's words, with breaks between values; or gives WH_DONE. */
wh_status wh_probe_read_line(wh_probe *probe, wh_word_list *list);

#endif
