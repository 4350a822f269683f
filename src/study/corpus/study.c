#include "study/corpus/study.h"

#include "base/names.h"
#include "input/input.h"
#include "read/fields.h"

#include <stdlib.h>

#define MIB ((uint64_t)1 << 20)
#define LEAST_MEMORY (MIB / 16)
#define MOST_MEMORY (16384 * MIB) /* keeps the table of words within its 32-bit offsets */
#define FIXED_MEMORY (20 * MIB)   /* the program, ICU and SQLite */
#define MEMORY_A_THREAD (4 * MIB) /* a block with its words, and a connection */

enum {
    PENDING_BITS = 15,
    PENDING_COUNTS = 1 << PENDING_BITS
};

/* ---- Ids ------------------------------------------------------------------------------------- */

/* The result may be in the student's `folded`. */
static wh_status fold_word(wh_student *student, wh_text word, wh_text *out)
{
    wh_buffer *const folded = &student->folded;
    const uint8_t *const text = (const uint8_t *)word.bytes;
    student->scratch.len = folded->len = 0;
    WH_TRY(wh_buffer_reserve(folded, word.len));
    for (; folded->len < word.len && text[folded->len] < 0x80; folded->len++) {
        const uint8_t byte = text[folded->len];
        folded->bytes[folded->len] = (uint8_t)(byte - 'A') < 26 ? byte | 0x20 : byte;
    }
    if (folded->len < word.len) {
        folded->len = 0;
        WH_TRY(wh_fold(text, word.len, WH_FOLD_CASE, &student->scratch));
        WH_TRY(wh_compose(student->scratch.bytes, student->scratch.len, folded));
    }
    *out = wh_buffer_text(folded);
    return WH_OK;
}

static wh_status matches_whole(wh_student *student, wh_text word, bool *is_match)
{
    const wh_query *const pattern = student->study->pattern;
    const wh_match_list *const matches = &student->matches;
    *is_match = !pattern;
    if (!pattern) return WH_OK;
    if (!student->matcher) WH_TRY(pattern->methods->matcher_new(pattern, &student->matcher));
    const char *const locale = student->stream.reader.segment->row->locale;
    WH_TRY(wh_match_alone(pattern, student->matcher, locale, word, &student->scratch,
                          &student->matches));
    for (size_t i = 0; i < matches->count; i++)
        *is_match |= matches->items[i].start == 0 && matches->items[i].end == word.len;
    return WH_OK;
}

wh_status wh_study_identify(wh_student *student, wh_text word, uint32_t *id)
{
    wh_study *const study = student->study;
    bool is_match = false;
    *id = WH_UNLISTED;
    WH_TRY(matches_whole(student, word, &is_match));
    if (!is_match) return WH_OK;
    wh_text folded = word;
    if (study->options.fold || study->stop_words) WH_TRY(fold_word(student, word, &folded));
    if (study->stop_words && wh_word_table_find(study->stop_words, folded) != WH_UNLISTED)
        return WH_OK;
    if (study->options.fold) word = folded;
    if (!study->knows_all_words) return wh_word_table_add(study->words, word, id);
    *id = wh_word_table_find(study->words, word);
    return WH_OK;
}

static wh_status number_word(void *context, wh_text token, bool is_word, wh_numbers *ids)
{
    uint32_t id = 0;
    if (!is_word) return WH_OK;
    WH_TRY(wh_study_identify(context, token, &id));
    return WH_PUSH(*ids, id);
}

/* ---- Opening and closing --------------------------------------------------------------------- */

static wh_status select_if_named(void *context, const wh_document_row *row)
{
    wh_study_source *const source = context;
    if (!wh_name_filter_accepts(&source->filter, row->about.name)) return WH_OK;
    return WH_PUSH(source->selection, row->about.id);
}

wh_status wh_study_add_source(wh_study *study, wh_archive *archive, wh_name_filter filter)
{
    WH_TRY(wh_archive_require_whole(archive));
    const wh_study_source added = {.archive = archive,
                                   .number = study->sources.count,
                                   .filter = filter,
                                   .fields = {study->options.fields, study->options.field_count},
                                   .has_selection = !wh_name_filter_is_empty(&filter)};
    WH_TRY(WH_PUSH(study->sources, added));
    study->total_bytes += wh_archive_text_bytes(archive);
    if (added.fields.count)
        WH_TRY(wh_tell_of_fieldless(archive, &filter, &study->options.observer));
    if (!added.has_selection) return WH_OK;
    return wh_documents_scan(archive->db, &archive->catalog.root, select_if_named,
                             &study->sources.items[added.number]);
}

/* Reading comes first: two segments' spellings, where one ends, and each thread's tables. */
static void share_memory(wh_study *study)
{
    const uint64_t asked = wh_memory_bound(&(wh_pack_options){.memory = study->options.memory});
    const uint64_t bound = WH_MIN(WH_MAX(asked, LEAST_MEMORY), MOST_MEMORY);
    uint64_t shared = 0, each = 0;
    for (size_t i = 0; i < study->sources.count; i++) {
        const wh_archive *const archive = study->sources.items[i].archive;
        for (size_t segment = 0; segment < wh_segment_count(archive); segment++) {
            const wh_segment_row *const row = wh_row_of(archive, segment);
            shared = WH_MAX(shared, wh_segment_bytes(archive, segment));
            each = WH_MAX(each, wh_symbol_reader_bytes(row));
        }
    }
    each += MEMORY_A_THREAD;
    const uint32_t threads = study->sources.items[0].archive->threads;
    study->student_count = (uint32_t)WH_MIN(threads, WH_MAX(bound / 3 / each, 2));
    const uint64_t reading = FIXED_MEMORY + 2 * shared + study->student_count * each;
    study->memory = (size_t)(bound - WH_MIN(reading, bound / 4 * 3));
}

static wh_status hire_students(wh_study *study)
{
    WH_TRY(wh_pool_new(study->student_count, &study->pool));
    study->students = calloc(study->student_count, sizeof *study->students);
    if (!study->students) return wh_fail_nomem();
    for (uint32_t i = 0; i < study->student_count; i++) {
        wh_student *const student = &study->students[i];
        *student = (wh_student){.study = study, .worker = i};
        student->pending = calloc(PENDING_COUNTS, sizeof *student->pending);
        if (!student->pending) return wh_fail_nomem();
    }
    return WH_OK;
}

static wh_status learn_stop_words(wh_study *study)
{
    if (study->options.stop_word_count > 0) WH_TRY(wh_word_table_new(&study->stop_words));
    for (size_t i = 0; i < study->options.stop_word_count; i++) {
        const char *const given = study->options.stop_words[i];
        wh_text folded;
        uint32_t id = 0;
        WH_TRY(fold_word(&study->students[0], (wh_text){given, strlen(given)}, &folded));
        WH_TRY(wh_word_table_add(study->stop_words, folded, &id));
    }
    return WH_OK;
}

wh_status wh_study_check_field(const wh_study *study, const char *field)
{
    if (study->options.flags & WH_STUDY_NO_FIELD_CHECK) return WH_OK;
    wh_failure refusal = {0};
    for (size_t i = 0; i < study->sources.count; i++) {
        const wh_status status = wh_archive_check_field(study->sources.items[i].archive, field);
        if (status != WH_ERR_NOT_FOUND) return status;
        /* The longest message has the most to say about the fields that there are. */
        if (strlen(wh_last_error()) > strlen(refusal.message)) wh_failure_keep(&refusal, status);
    }
    return wh_failure_raise(&refusal);
}

wh_status wh_study_open(wh_study *study, wh_archive *const *archives, size_t count,
                        const wh_study_options *options)
{
    *study = (wh_study){.number = number_word};
    pthread_mutex_init(&study->spill_lock, NULL);
    WH_TRY(WH_CHECK_RESERVED(options));
    if (count == 0) return wh_fail(WH_ERR_ARGUMENT, "a study needs at least one archive");
    if (options) study->options = *options;
    const uint64_t unknown =
        study->options.flags & ~(uint64_t)(WH_STUDY_IN_RECORD | WH_STUDY_NO_FIELD_CHECK);
    WH_TRY(wh_require_zeros(&unknown, sizeof unknown));
    for (size_t i = 0; i < count; i++)
        WH_TRY(wh_study_add_source(study, archives[i], study->options.filter));
    for (size_t i = 0; i < study->options.field_count; i++)
        WH_TRY(wh_study_check_field(study, study->options.fields[i]));
    share_memory(study);
    WH_TRY(hire_students(study));
    WH_TRY(wh_word_table_new(&study->words));
    WH_TRY(wh_ranking_new(study->options.top, wh_study_share(study, WH_SHARE_SORTER),
                          &study->ranking));
    return learn_stop_words(study);
}

void wh_study_enter(wh_study *study, const wh_study_source *source)
{
    study->source = source;
    for (uint32_t i = 0; study->students && i < study->student_count; i++) {
        wh_student *const student = &study->students[i];
        wh_stream_close(&student->stream);
        if (!source) continue;
        wh_stream_open(&student->stream, source, i, study->number, student, study->seam_id);
    }
}

wh_status wh_study_close(wh_study *study, wh_status status)
{
    wh_pool_free(study->pool);
    wh_study_enter(study, NULL);
    for (uint32_t i = 0; study->students && i < study->student_count; i++) {
        wh_student *const student = &study->students[i];
        wh_word_list_clear(&student->words);
        if (student->matcher) study->pattern->methods->matcher_free(student->matcher);
        free(student->matches.items);
        wh_buffer_free(&student->scratch);
        wh_buffer_free(&student->folded);
        free(student->pending);
    }
    free(study->students);
    for (size_t i = 0; i < study->sources.count; i++) free(study->sources.items[i].selection.items);
    free(study->sources.items);
    wh_word_table_free(study->words);
    wh_word_table_free(study->stop_words);
    wh_sorter_free(study->spilled);
    wh_buffer_free(&study->spill_payload);
    wh_ranking_free(study->ranking);
    pthread_mutex_destroy(&study->spill_lock);
    return status == WH_DONE ? WH_OK : status;
}

/* ---- Counting -------------------------------------------------------------------------------- */

static void settle(const wh_study *study, wh_pending_count *pending)
{
    if (pending->id >= WH_FIRST_ID)
        wh_word_table_count(study->words, pending->id, study->side, pending->count);
    *pending = (wh_pending_count){0};
}

size_t wh_study_count(wh_student *student, const uint32_t *ids, size_t count)
{
    size_t words = 0;
    for (size_t i = 0; i < count; i++) {
        /* Ids are given out in order, so their low bits tell the early, common words apart. */
        wh_pending_count *const pending = &student->pending[ids[i] % PENDING_COUNTS];
        if (pending->id != ids[i] || pending->count == UINT32_MAX) {
            settle(student->study, pending);
            pending->id = ids[i];
        }
        pending->count++;
        words += ids[i] != WH_BREAK;
    }
    student->has_pending = true;
    return words;
}

static void settle_all(wh_student *student)
{
    for (size_t i = 0; student->has_pending && i < PENDING_COUNTS; i++)
        if (student->pending[i].count) settle(student->study, &student->pending[i]);
    student->has_pending = false;
}

uint64_t wh_study_take_total(wh_study *study)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < study->student_count; i++) {
        total += study->students[i].total;
        study->students[i].total = 0;
    }
    return total;
}

wh_status wh_study_spill(void *context, wh_text text, wh_count_pair counts)
{
    wh_study *const study = context;
    wh_buffer *const payload = &study->spill_payload;
    pthread_mutex_lock(&study->spill_lock);
    payload->len = 0;
    wh_status status = wh_put_counts(payload, counts);
    if (status == WH_OK) status = wh_sorter_add(study->spilled, text, wh_buffer_text(payload));
    pthread_mutex_unlock(&study->spill_lock);
    return status;
}

static wh_status empty_table(wh_study *study)
{
    if (!study->spilled)
        WH_TRY(wh_sorter_new(wh_study_share(study, WH_SHARE_SORTER), &study->spilled));
    if (study->empty_own) WH_TRY(study->empty_own(study->context));
    WH_TRY(wh_word_table_visit(study->words, wh_study_spill, study));
    wh_word_table_empty(study->words);
    for (uint32_t i = 0; i < study->student_count; i++)
        wh_symbol_reader_forget(&study->students[i].stream.symbols);
    return WH_OK;
}

/* ---- Jobs ------------------------------------------------------------------------------------ */

typedef struct shift {
    wh_study *study;
    wh_study_job_fn run;
    void *context;
    size_t count;
    bool adds_words;
    atomic_size_t next;
    atomic_bool has_failed;
} shift;

static bool is_table_full(const shift *work)
{
    const wh_study *const study = work->study;
    return work->adds_words && !study->knows_all_words &&
           wh_word_table_bytes(study->words) > wh_study_share(study, WH_SHARE_WORDS);
}

wh_status wh_study_report(const wh_study *study)
{
    const uint64_t done = study->done_bytes;
    return wh_report_progress(&study->options.observer, WH_MIN(done, study->total_bytes),
                              study->total_bytes);
}

/* Takes jobs until none is left, or the table is full. */
static wh_status work_shift(void *context, size_t number, uint32_t worker)
{
    (void)number;
    shift *const work = context;
    wh_student *const student = &work->study->students[worker];
    wh_status status = WH_OK;
    while (status == WH_OK && !work->has_failed && !is_table_full(work)) {
        const size_t job = atomic_fetch_add(&work->next, 1);
        if (job >= work->count) break;
        status = work->run(work->context, student, job);
        if (status == WH_OK && worker == 0) status = wh_study_report(work->study);
    }
    if (status != WH_OK) work->has_failed = true;
    settle_all(student);
    return status;
}

wh_status wh_study_run(wh_study *study, size_t count, bool adds_words, wh_study_job_fn run,
                       void *context)
{
    shift work = {study, run, context, count, adds_words, 0, false};
    while (work.next < count) {
        if (is_table_full(&work)) WH_TRY(empty_table(study));
        const size_t shifts = WH_MIN(count - work.next, study->student_count);
        WH_TRY(wh_pool_run(study->pool, work_shift, &work, shifts));
    }
    return wh_study_report(study);
}

/* ---- Results --------------------------------------------------------------------------------- */

/* Adds up the spilled counts of each text, which come in a row. */
typedef struct summer {
    const wh_study *study;
    wh_counted_fn visit;
    void *context;
    wh_buffer text;
    wh_count_pair counts;
    uint16_t records; /* wraps around, to look for a cancellation now and then */
} summer;

static wh_status pass_on(summer *sum)
{
    const wh_count_pair counts = sum->counts;
    sum->counts = (wh_count_pair){0};
    return counts.of[0] || counts.of[1]
               ? sum->visit(sum->context, wh_buffer_text(&sum->text), counts)
               : WH_OK;
}

static wh_status add_up(void *context, wh_text text, wh_text payload)
{
    summer *const sum = context;
    if (++sum->records == 0) WH_TRY(wh_study_report(sum->study));
    if (wh_compare_bytes(text.bytes, text.len, sum->text.bytes, sum->text.len) != 0) {
        WH_TRY(pass_on(sum));
        sum->text.len = 0;
        WH_TRY(wh_buffer_append(&sum->text, text.bytes, text.len));
    }
    const wh_count_pair counts = wh_take_counts(payload);
    for (size_t i = 0; i < WH_COUNT(counts.of); i++) sum->counts.of[i] += counts.of[i];
    return WH_OK;
}

static wh_status visit_counted(wh_study *study, wh_counted_fn visit, void *context)
{
    if (!study->spilled) return wh_word_table_visit(study->words, visit, context);
    WH_TRY(empty_table(study));
    summer sum = {.study = study, .visit = visit, .context = context};
    wh_status status = wh_sorter_visit(study->spilled, add_up, &sum);
    if (status == WH_OK) status = pass_on(&sum);
    wh_buffer_free(&sum.text);
    return status;
}

wh_status wh_study_finish(wh_study *study, wh_counted_fn rank, wh_counted_fn visit, void *context)
{
    wh_study_enter(study, NULL);
    WH_TRY(visit_counted(study, rank, context));
    wh_word_table_empty(study->words);
    return wh_ranking_visit(study->ranking, visit, context);
}

typedef struct frequency_list {
    wh_study *study;
    wh_frequency_fn visit;
    void *context;
} frequency_list;

static wh_status rank_by_count(void *context, wh_text text, wh_count_pair counts)
{
    const wh_study *const study = ((const frequency_list *)context)->study;
    if (counts.of[0] < study->options.min_count) return WH_OK;
    return wh_ranking_add(study->ranking, counts.of[0], text, counts);
}

static wh_status visit_frequency(void *context, wh_text text, wh_count_pair counts)
{
    const frequency_list *const list = context;
    return list->visit(list->context, &(wh_frequency){text, counts.of[0]});
}

wh_status wh_study_finish_frequencies(wh_study *study, wh_frequency_fn visit, void *context)
{
    return wh_study_finish(study, rank_by_count, visit_frequency,
                           &(frequency_list){study, visit, context});
}
