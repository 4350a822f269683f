/* Gathers a corpus, and runs the methods on it or on its parts. */
#include "study/compare/corpus.h"

#include "base/buffer.h"
#include "base/names.h"
#include "study/compare/methods.h"
#include "study/compare/repack.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    wh_status (*measure)(const wh_sample *sample, wh_method method, wh_measure *out);
    bool is_huffman;
} methods_table[WH_METHOD_COUNT] = {
    [WH_METHOD_RUN_LENGTH] = {wh_measure_run_length, false},
    [WH_METHOD_BYTE_HUFFMAN] = {wh_measure_alphabet, true},
    [WH_METHOD_CHAR_HUFFMAN] = {wh_measure_alphabet, true},
    [WH_METHOD_WORD_HUFFMAN] = {wh_measure_packed, true},
    [WH_METHOD_PHRASE_HUFFMAN] = {wh_measure_packed, true},
    [WH_METHOD_ARCHIVE] = {wh_measure_packed, false},
    [WH_METHOD_GZIP] = {wh_measure_peer, false},
    [WH_METHOD_BZIP2] = {wh_measure_peer, false},
    [WH_METHOD_ZSTD] = {wh_measure_peer, false},
    [WH_METHOD_XZ] = {wh_measure_peer, false},
};

static void announce(const wh_compare_options *options, const char *step)
{
    if (options->starting) options->starting(options->pack.observer.context, step);
}

typedef struct gathering {
    wh_corpus *corpus;
    const char *const *paths;
    size_t count;
} gathering;

static wh_status add_archive(const gathering *inputs, wh_archive *archive, wh_writer *writer)
{
    wh_archive_info info;
    WH_TRY(wh_archive_get_info(archive, &info));
    const wh_pack_options *pack = &inputs->corpus->options.pack;
    if (inputs->count == 1 && pack->level == WH_LEVEL_DEFAULT && !pack->expand &&
        wh_name_filter_is_empty(&pack->filter))
        inputs->corpus->given_archive_bytes = info.archive_bytes;
    return wh_repack_add(&(wh_repack){archive, NULL, UINT64_MAX}, writer);
}

static wh_status add_input(const gathering *inputs, const char *path, wh_writer *writer)
{
    const wh_compare_options *options = &inputs->corpus->options;
    if (options->stdin_name && strcmp(path, "-") == 0)
        return wh_writer_add_fd(writer, options->stdin_name, STDIN_FILENO);
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode)) return wh_writer_add_path(writer, path);

    const wh_open_options opening = {.threads = options->pack.threads,
                                     .wait_ms = options->pack.wait_ms};
    wh_archive *archive = NULL;
    wh_status status = wh_archive_open(path, &opening, &archive);
    if (status == WH_ERR_NOT_ARCHIVE) return wh_writer_add_path(writer, path);
    if (status == WH_OK) status = add_archive(inputs, archive, writer);
    wh_archive_close(archive);
    return status;
}

static wh_status add_inputs(const void *context, wh_writer *writer)
{
    const gathering *inputs = context;
    for (size_t i = 0; i < inputs->count; i++) WH_TRY(add_input(inputs, inputs->paths[i], writer));
    return WH_OK;
}

wh_status wh_corpus_open(const char *const *paths, size_t count, const wh_compare_options *options,
                         wh_corpus **out)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    if (options) WH_TRY(wh_check_pack_options(&options->pack));
    wh_corpus *corpus = calloc(1, sizeof *corpus);
    if (!corpus) return wh_fail_nomem();
    if (options) corpus->options = *options;
    if (!corpus->options.methods) corpus->options.methods = (1U << WH_METHOD_COUNT) - 1;
    options = &corpus->options;

    announce(options, "packing");
    const gathering inputs = {corpus, paths, count};
    wh_status status = wh_sample_pack(&corpus->whole, options, &options->pack, add_inputs, &inputs);
    announce(options, "checking");
    if (status == WH_OK) status = wh_sample_survey(&corpus->whole);
    if (status == WH_OK)
        *out = corpus;
    else
        wh_corpus_free(corpus);
    return status;
}

void wh_corpus_free(wh_corpus *corpus)
{
    if (!corpus) return;
    wh_sample_free(&corpus->whole);
    free(corpus);
}

static wh_status measure_method(const wh_sample *sample, wh_method method, wh_measure *out)
{
    announce(sample->options, wh_method_name(method));
    const wh_status status = methods_table[method].measure(sample, method, out);
    if (status == WH_ERR_UNAVAILABLE) {
        *out = (wh_measure){.missing = true};
        return WH_OK;
    }
    out->measured = true;
    out->is_huffman = methods_table[method].is_huffman;
    if (out->is_huffman) out->bytes = out->table_bytes + (out->payload_bits + 7) / 8;
    return status;
}

static wh_status compare_sample(const wh_sample *sample, uint32_t methods, wh_comparison *out)
{
    wh_comparison result = {.documents = sample->info.documents,
                            .original_bytes = sample->info.original_bytes,
                            .characters = sample->characters};
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++)
        if (methods & 1U << method) WH_TRY(measure_method(sample, method, &result.methods[method]));
    *out = result;
    return WH_OK;
}

wh_status wh_compare(wh_corpus *corpus, wh_comparison *out)
{
    WH_TRY(compare_sample(&corpus->whole, corpus->options.methods, out));
    if (corpus->given_archive_bytes && out->methods[WH_METHOD_ARCHIVE].measured)
        out->methods[WH_METHOD_ARCHIVE] =
            (wh_measure){.measured = true, .bytes = corpus->given_archive_bytes};
    return WH_OK;
}

wh_status wh_compare_part(const wh_corpus *corpus, const char *name, uint64_t limit,
                          uint32_t methods, wh_comparison *out)
{
    const uint32_t at_own_level = 1U << WH_METHOD_PHRASE_HUFFMAN | 1U << WH_METHOD_ARCHIVE;
    const wh_level level = methods & at_own_level ? corpus->whole.level : WH_LEVEL_FAST;
    announce(&corpus->options, "packing");
    wh_sample part = {0};
    wh_status status = wh_sample_repack(&corpus->whole, name, limit, level, &part);
    if (status == WH_OK) status = wh_sample_survey(&part);
    if (status == WH_OK) status = compare_sample(&part, methods, out);
    wh_sample_free(&part);
    return status;
}

static wh_status keep_name(void *names, const wh_document *document)
{
    return wh_buffer_append(names, document->name, strlen(document->name) + 1);
}

wh_status wh_compare_documents(wh_corpus *corpus, wh_comparison_fn visit, void *context)
{
    wh_buffer names = {0};
    wh_status status = wh_archive_list(corpus->whole.archive, NULL, 0, keep_name, &names);
    for (size_t at = 0; at < names.len && status == WH_OK;) {
        const char *name = (const char *)names.bytes + at;
        wh_comparison result;
        status = wh_compare_part(corpus, name, UINT64_MAX, corpus->options.methods, &result);
        if (status == WH_OK) status = visit(context, name, &result);
        at += strlen(name) + 1;
    }
    wh_buffer_free(&names);
    return status;
}
