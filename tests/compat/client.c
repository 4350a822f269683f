/* A user's program from the time of release 1.0. It calls every function of that header, and prints
 * what no later version may change. It runs in a folder with the fixtures and their documents. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wordhuff.h>

#define OK(call) require_ok((call), #call)
#define TEXT(literal) ((wh_text){(literal), sizeof(literal) - 1})
#define SHOWN(text) (int)(text).len, (text).bytes
#define U "%" PRIu64

static void require_ok(wh_status status, const char *call)
{
    if (status == WH_OK) return;
    printf("%s gave %d: %s\n", call, status, wh_last_error());
    exit(EXIT_FAILURE);
}

static bool has_next(wh_status status)
{
    if (status != WH_DONE) OK(status);
    return status == WH_OK;
}

static wh_status print_bytes(void *context, const void *bytes, size_t len)
{
    (void)context;
    return fwrite(bytes, 1, len, stdout) == len ? WH_OK : WH_ERR_IO;
}

static wh_status count_bytes(void *total, const void *bytes, size_t len)
{
    (void)bytes;
    *(size_t *)total += len;
    return WH_OK;
}

/* A program of that time knows two severities, and may index an array by them. */
static void count_report(void *context, wh_severity severity, const char *message)
{
    unsigned *const counts = context;
    if (severity > WH_PROBLEM)
        printf("unknown severity %d: %s\n", severity, message);
    else
        counts[severity]++;
}

static bool cancel(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    (void)context, (void)done_bytes, (void)total_bytes;
    return false;
}

static void print_summary(const char *work, const wh_write_summary *s)
{
    printf("%s: added " U " replaced " U " unchanged " U " removed " U " problems " U " input " U
           " documents " U " original " U " has size %d\n",
           work, s->added, s->replaced, s->unchanged, s->removed, s->problems, s->input_bytes,
           s->documents, s->original_bytes, s->archive_bytes > 0);
}

static void write_archives(void)
{
    unsigned reports[2] = {0};
    const char *const exclude = "*.bin", *const inputs[] = {"new.whf", "changed.whf"};
    const wh_pack_options options = {.level = WH_LEVEL_BEST,
                                     .threads = 2,
                                     .memory = 256 << 20,
                                     .locale = "sv",
                                     .filter = {.exclude = &exclude, .exclude_count = 1},
                                     .keep_going = true,
                                     .observer = {.report = count_report, .context = reports},
                                     .block_bytes = 1024,
                                     .span_symbols = 8,
                                     .segment_bytes = 1 << 20};
    wh_writer *writer;
    wh_write_summary summary;
    const int fd = open("story.txt", O_RDONLY);
    OK(wh_writer_create("new.whf", &options, &writer));
    OK(wh_writer_add_memory(writer, "memory", "a heron\n", 8));
    OK(wh_writer_add_fd(writer, "descriptor", fd));
    OK(wh_writer_add_path(writer, "folder"));
    OK(wh_writer_add_path(writer, "absent"));
    OK(wh_writer_add_path(writer, "western.txt"));
    OK(wh_writer_commit(writer, &summary));
    wh_writer_free(writer);
    close(fd);
    print_summary("pack", &summary);
    printf("notices %d, problems %u\n", reports[WH_NOTICE] > 0, reports[WH_PROBLEM]);

    OK(wh_writer_update("new.whf", NULL, &writer));
    OK(wh_writer_remove(writer, "folder"));
    OK(wh_writer_remove(writer, "western.txt"));
    OK(wh_writer_add_memory(writer, "memory", "two heron\n", 10));
    OK(wh_writer_commit(writer, &summary));
    wh_writer_free(writer);
    print_summary("update", &summary);
    OK(wh_compact("new.whf", NULL, &summary));
    print_summary("compact", &summary);
    OK(wh_merge("merged.whf", inputs, 2, NULL, &summary));
    print_summary("merge", &summary);
}

static wh_status print_document(void *context, const wh_document *d)
{
    (void)context;
    printf("%s %s " U " bytes " U " lines " U " words, at %" PRId64 ".%u, mode %o, mark %d\n",
           d->name, d->encoding, d->size, d->lines, d->words, d->mtime_seconds,
           d->mtime_nanoseconds, d->mode, d->has_byte_order_mark);
    return WH_OK;
}

static void read_documents(wh_archive *archive, const char *directory)
{
    const char *const names[] = {"wide.txt", "marked.txt", "folder"};
    wh_archive_info info;
    OK(wh_archive_get_info(archive, &info));
    printf(U " documents, " U " bytes, the parts add up: %d\n", info.documents, info.original_bytes,
           info.archive_bytes == info.coded_bytes + info.raw_bytes + info.vocabulary_bytes +
                                     info.phrase_bytes + info.index_bytes + info.sync_bytes +
                                     info.container_bytes);
    OK(wh_archive_list(archive, names, 3, print_document, NULL));
    const wh_read_options line = {.unit = WH_RANGE_LINES, .from = 1, .to = 1, .utf8 = true};
    OK(wh_archive_read(archive, names, 2, &line, print_bytes, NULL));
    const wh_unpack_options options = {.directory = directory};
    OK(wh_archive_unpack(archive, names, 1, &options));
    printf("unpack again: %d\n", wh_archive_unpack(archive, names, 1, &options));
    OK(wh_archive_verify(archive, NULL));
}

static wh_status print_ranked(void *context, const wh_ranked *r)
{
    (void)context;
    printf("ranked %s:" U " hits " U " scores %d '%.*s' %zu-%zu\n", r->document->name, r->line,
           r->hits, r->score > 0, SHOWN(r->snippet), r->mark.start, r->mark.end);
    return WH_OK;
}

static void print_places(wh_archive *archive, const wh_query *query)
{
    const wh_search_options options = {.lines_after = 1, .context_words = 1, .mark_hits = true};
    wh_search *search;
    const wh_hit *hit;
    const wh_line *line;
    OK(wh_search_start(archive, query, &options, &search));
    while (has_next(wh_search_next_hit(search, &hit)))
        printf("hit %s:" U " " U "-" U " [%.*s|%.*s|%.*s] in '%.*s'\n", hit->document->name,
               hit->line, hit->start, hit->end, SHOWN(hit->left), SHOWN(hit->match),
               SHOWN(hit->right), SHOWN(hit->line_text));
    wh_search_stats stats;
    wh_search_get_stats(search, &stats);
    printf("stats: " U " hits\n", stats.hits);
    wh_search_free(search);

    OK(wh_search_start(archive, query, &options, &search));
    while (has_next(wh_search_next_line(search, &line))) {
        printf("line %s:" U " at " U " '%.*s' crlf %d context %d", line->document->name,
               line->number, line->offset, SHOWN(line->text), line->ends_crlf, line->is_context);
        for (size_t i = 0; i < line->mark_count; i++)
            printf(" %zu-%zu", line->marks[i].start, line->marks[i].end);
        putchar('\n');
    }
    wh_search_free(search);
}

static void print_totals(wh_archive *archive, const wh_query *query)
{
    const char *const include = "w*";
    const wh_search_options options = {.filter = {.include = &include, .include_count = 1},
                                       .every_document = true};
    wh_search *search;
    const wh_document *document;
    uint64_t count;
    OK(wh_search_start(archive, query, &options, &search));
    while (has_next(wh_search_next_count(search, &document, &count)))
        printf("count %s " U "\n", document->name, count);
    wh_search_free(search);

    size_t explained = 0;
    OK(wh_search_start(archive, query, NULL, &search));
    OK(wh_search_explain(search, count_bytes, &explained));
    OK(wh_search_count(search, &count));
    printf("count " U ", explained %d\n", count, explained > 0);
    wh_search_free(search);
}

static wh_status print_word(void *context, wh_text word, uint64_t count)
{
    (void)context;
    printf("word %.*s " U "\n", SHOWN(word), count);
    return WH_OK;
}

static void search_documents(wh_archive *archive)
{
    wh_query *words, *lines;
    wh_search *search;
    OK(wh_query_parse("cafe", 4, WH_QUERY_IGNORE_ACCENTS, &words));
    OK(wh_query_grep("NOIR|TWO\n", 9, WH_GREP_EXTENDED | WH_GREP_IGNORE_CASE | WH_GREP_WORD,
                     &lines));
    print_places(archive, words);
    print_totals(archive, lines);
    OK(wh_search_start(archive, words, NULL, &search));
    OK(wh_search_rank(search, 1, print_ranked, NULL));
    wh_search_free(search);
    OK(wh_archive_words(archive, &(wh_words_options){.top = 2, .fold = true}, print_word, NULL));
    OK(wh_archive_words(archive, &(wh_words_options){.pattern = words}, print_word, NULL));
    wh_query_free(words);
    wh_query_free(lines);
}

static wh_status print_entry(void *context, const wh_code_entry *e)
{
    (void)context;
    printf("entry '%.*s' kind %d spaced %d%d %.*s count " U " index %zu\n", SHOWN(e->text), e->kind,
           e->spaced_start, e->spaced_end, (int)e->length, e->bits, e->count, e->index);
    return WH_OK;
}

static wh_status print_merge(void *context, const wh_subtree *lighter, const wh_subtree *heavier,
                             const wh_subtree *merged)
{
    (void)context;
    printf("step %zu: " U " + " U " = " U ", leaves %d%d\n", merged->step, lighter->weight,
           heavier->weight, merged->weight, lighter->leaf != NULL, heavier->leaf != NULL);
    return WH_OK;
}

static void print_and_free_codes(wh_codes *codes)
{
    const wh_code_table *const table = wh_codes_table(codes);
    printf("%zu codes, total " U " cost " U " entropy %.3f\n", table->count, table->total,
           table->cost, table->entropy);
    OK(print_entry(NULL, &table->entries[1]));
    wh_codes_free(codes);
}

static void study_codes(wh_archive *archive)
{
    wh_symbols *symbols;
    const wh_symbol *s;
    OK(wh_symbols_start(archive, &symbols));
    for (int i = 0; i < 2 && has_next(wh_symbols_next(symbols, &s)); i++)
        printf("symbol '%.*s' segment " U " kind %d count " U " length %u code %u\n",
               SHOWN(s->text), s->segment, s->kind, s->count, s->length, s->code);
    wh_symbols_free(symbols);

    wh_codes *codes;
    OK(wh_codes_of_archive(archive, 1, &codes));
    print_and_free_codes(codes);
    OK(wh_codes_of_text("text", TEXT("abracadabra"), WH_UNIT_CHAR, NULL, NULL, &codes));
    print_and_free_codes(codes);
    const wh_text names[] = {TEXT("a"), TEXT("b"), TEXT("c")};
    OK(wh_codes_of_weights((const uint64_t[]){4, 2, 1}, names, 3, &codes));
    OK(wh_codes_merges(codes, print_merge, NULL));
    OK(wh_codes_encode(codes, &TEXT("ca"), print_entry, NULL));
    OK(wh_codes_decode(codes, TEXT("0 10 11"), print_bytes, NULL));
    putchar('\n');
    print_and_free_codes(codes);
}

static wh_status print_comparison(void *context, const char *name, const wh_comparison *c)
{
    (void)context;
    printf("%s: " U " documents " U " bytes " U " characters", name, c->documents,
           c->original_bytes, c->characters);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (c->methods[method].measured)
            printf(", %s " U " bits", wh_method_name(method), c->methods[method].payload_bits);
    }
    putchar('\n');
    return WH_OK;
}

static void compare_methods(void)
{
    const char *const paths[] = {"story.txt", "wide.txt"};
    const wh_compare_options options = {.methods = 1 << WH_METHOD_CHAR_HUFFMAN |
                                                   1 << WH_METHOD_WORD_HUFFMAN};
    static wh_growth growth;
    wh_corpus *corpus;
    wh_comparison comparison;
    OK(wh_corpus_open(paths, 2, &options, &corpus));
    OK(wh_compare(corpus, &comparison));
    OK(print_comparison(NULL, "all", &comparison));
    OK(wh_compare_documents(corpus, print_comparison, NULL));
    OK(wh_compare_growth(corpus, &growth));
    OK(print_comparison(NULL, "last point", &growth.points[growth.count - 1]));
    wh_corpus_free(corpus);
}

static void print_failures(void)
{
    wh_archive *archive;
    wh_query *query;
    wh_writer *writer;
    printf("absent %d\n", wh_archive_open("absent", NULL, &archive));
    printf("foreign %d\n", wh_archive_open("story.txt", NULL, &archive));
    printf("named %d\n", strstr(wh_last_error(), "story.txt") != NULL);
    printf("query %d\n", wh_query_parse("(a OR", 5, 0, &query));
    printf("taken %d\n", wh_writer_create("new.whf", NULL, &writer));
    printf("cancelled %d\n",
           wh_compact("new.whf", &(wh_pack_options){.observer.progress = cancel}, NULL));
    printf("changing %d\n", wh_interrupt_changes());
    wh_remove_temporary_files();
}

int main(void)
{
    printf("built for %s, runs with a version: %d\n", WH_VERSION,
           strchr(wh_version(), '.') != NULL);
    write_archives();
    const char *const paths[] = {"default.whf", "merged.whf"}, *const folders[] = {"one", "two"};
    for (int i = 0; i < 2; i++) {
        wh_archive *archive;
        printf("\n%s\n", paths[i]);
        OK(wh_archive_open(paths[i], &(wh_open_options){.threads = 2, .wait_ms = 100}, &archive));
        read_documents(archive, folders[i]);
        search_documents(archive);
        if (i == 0) study_codes(archive);
        wh_archive_close(archive);
    }
    compare_methods();
    char left[32] = {0}, right[32] = {0};
    wh_sort_key(TEXT("Éa"), false, left, sizeof left);
    wh_sort_key(TEXT("eb"), false, right, sizeof right);
    printf("width %zu, sorts first %d\n", wh_display_width("東京a", 7),
           memcmp(left, right, sizeof left) < 0);
    print_failures();
    return EXIT_SUCCESS;
}
