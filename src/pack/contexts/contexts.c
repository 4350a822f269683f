#include "pack/contexts/contexts.h"

#include "base/region.h"
#include "huffman/lengths.h"
#include "pack/contexts/labels.h"

#include <stdlib.h>

enum {
    MEAN_SCALE = 16,
    /* What else grows: the directory, and the sync tables and padding of a few blocks. */
    LEAST_SAVED_BYTES = 32
};

typedef struct builder {
    wh_draft *draft;
    wh_codebook *codebook;
    wh_labelling *labelling;
    wh_two_step_shape *shape;
    uint32_t coded;
    uint32_t *symbol_of; /* by rank */
    uint64_t *weights;   /* of one group's members */
    uint8_t *lengths;
    uint32_t *members; /* the draft's numbers, by group and place */
    uint32_t starts[WH_MAX_GROUPS + 1];
    uint8_t new_labels[WH_LABEL_KINDS][WH_MAX_GROUPS];
    uint64_t bits;
} builder;

/* More labels tell more, but a length is stored for each pair of a context and a group. The cube
 * root was about the best on logs, documentation and novels. */
static void choose_label_counts(uint64_t codes, uint32_t counts[WH_LABEL_KINDS])
{
    uint32_t root = 2;
    while (root < WH_MAX_GROUPS && root * root * root < codes) root++;
    counts[WH_LABEL_CONTEXT] = WH_MIN(root, WH_MAX_CONTEXTS);
    counts[WH_LABEL_GROUP] = WH_MIN(root + root / 3, WH_MAX_GROUPS);
}

/* Numbers the labels that are used without gaps. Context 0, which starts each span, stays 0. */
static void renumber_labels(builder *work)
{
    bool is_used[WH_LABEL_KINDS][WH_MAX_GROUPS] = {0};
    for (size_t context = 0; context < WH_MAX_CONTEXTS; context++) {
        for (size_t group = 0; group < WH_MAX_GROUPS; group++) {
            if (work->labelling->pairs.of[context][group])
                is_used[WH_LABEL_CONTEXT][context] = is_used[WH_LABEL_GROUP][group] = true;
        }
    }
    for (size_t kind = 0; kind < WH_LABEL_KINDS; kind++) {
        for (size_t label = 0; label < WH_MAX_GROUPS; label++) {
            if (is_used[kind][label])
                work->new_labels[kind][label] = (uint8_t)work->shape->label_counts[kind]++;
        }
        for (uint32_t rank = 0; rank < work->codebook->symbol_count; rank++)
            work->shape->labels[kind][rank] =
                work->new_labels[kind][work->labelling->labels[kind][work->symbol_of[rank]]];
    }
}

static wh_status code_groups(builder *work)
{
    const uint32_t groups = work->shape->label_counts[WH_LABEL_GROUP];
    for (size_t context = 0; context < WH_MAX_CONTEXTS; context++) {
        uint64_t weights[WH_MAX_GROUPS] = {0}, total = 0;
        for (size_t group = 0; group < WH_MAX_GROUPS; group++) {
            const uint32_t count = work->labelling->pairs.of[context][group];
            weights[work->new_labels[WH_LABEL_GROUP][group]] += count;
            total += count;
        }
        if (total == 0) continue;
        uint8_t *const lengths =
            work->shape->group_bits[work->new_labels[WH_LABEL_CONTEXT][context]];
        WH_TRY(wh_code_lengths(weights, groups, WH_MAX_GROUP_BITS, lengths));
        for (size_t group = 0; group < groups; group++)
            work->bits += weights[group] * lengths[group];
    }
    return WH_OK;
}

static void list_members(builder *work)
{
    const uint8_t *const group_of = work->shape->labels[WH_LABEL_GROUP];
    uint32_t next[WH_MAX_GROUPS] = {0};
    for (uint32_t rank = 0; rank < work->coded; rank++) next[group_of[rank]]++;
    for (size_t group = 0; group < WH_MAX_GROUPS; group++) {
        work->starts[group + 1] = work->starts[group] + next[group];
        next[group] = work->starts[group];
    }
    for (uint32_t rank = 0; rank < work->coded; rank++)
        work->members[next[group_of[rank]]++] = work->symbol_of[rank];
}

/* Lengths go by rank, which tells counts apart only by class. So a class's members weigh alike. */
static wh_status code_members(builder *work, uint32_t group)
{
    const uint32_t *const members = work->members + work->starts[group];
    const uint32_t count = work->starts[group + 1] - work->starts[group];
    const uint64_t *const uses = work->draft->counts.items;
    const wh_coded_symbol *const plain = work->codebook->coded;
    for (uint32_t first = 0, end = 0; first < count;) {
        uint64_t sum = 0;
        for (; end < count && plain[members[end]].length == plain[members[first]].length; end++)
            sum += uses[members[end]];
        for (const uint64_t mean = sum * MEAN_SCALE / WH_MAX(end - first, 1); first < end; first++)
            work->weights[first] = mean;
    }
    WH_TRY(wh_code_lengths(work->weights, count, WH_MAX_MEMBER_BITS, work->lengths));
    for (uint32_t place = 0; place < count; place++)
        work->shape->member_counts[group][count > 1 ? work->lengths[place] : 0]++;
    for (uint32_t place = 0; place < count; place++)
        work->bits += uses[members[place]] * wh_member_codeword(work->shape, group, place).length;
    return WH_OK;
}

static wh_status adopt(const builder *work)
{
    const wh_two_step_shape *const shape = work->shape;
    wh_codebook *const codebook = work->codebook;
    codebook->group_codes = calloc(WH_MAX_CONTEXTS, sizeof *codebook->group_codes);
    if (!codebook->group_codes) return wh_fail_nomem();
    for (uint32_t context = 0; context < shape->label_counts[WH_LABEL_CONTEXT]; context++)
        wh_group_codewords(shape, context, codebook->group_codes[context].of);
    for (uint32_t group = 0; group < shape->label_counts[WH_LABEL_GROUP]; group++) {
        for (uint32_t at = work->starts[group]; at < work->starts[group + 1]; at++) {
            const wh_codeword word = wh_member_codeword(shape, group, at - work->starts[group]);
            wh_coded_symbol *const symbol = &codebook->coded[work->members[at]];
            symbol->code = word.bits;
            symbol->length = (uint8_t)word.length;
            symbol->group = (uint8_t)group;
            symbol->context = shape->labels[WH_LABEL_CONTEXT][codebook->rank_of[work->members[at]]];
        }
    }
    codebook->payload_bits = work->bits;
    codebook->classes.only_rank = true;
    work->draft->features |= WH_FEATURE_CONTEXTS;
    return WH_OK;
}

static wh_status build(builder *work, uint64_t least_saved_bits, wh_buffer *table)
{
    const wh_codebook *const codebook = work->codebook;
    const size_t symbols = codebook->symbol_count;
    work->symbol_of = wh_region_new(symbols * sizeof(uint32_t), WH_REGION_DENSE);
    work->members = wh_region_new(symbols * sizeof(uint32_t), WH_REGION_DENSE);
    work->weights = wh_region_new(symbols * sizeof(uint64_t), WH_REGION_SPARSE);
    work->lengths = wh_region_new(symbols, WH_REGION_SPARSE);
    if (!work->symbol_of || !work->members || !work->weights || !work->lengths)
        return wh_fail_nomem();
    WH_TRY(wh_two_step_shape_new(codebook->symbol_count, &work->shape));
    for (uint32_t symbol = 0; symbol < work->draft->symbols.count; symbol++) {
        if (!work->draft->symbols.items[symbol].dropped)
            work->symbol_of[codebook->rank_of[symbol]] = symbol;
    }
    renumber_labels(work);
    WH_TRY(code_groups(work));
    list_members(work);
    for (uint32_t group = 0; group < work->shape->label_counts[WH_LABEL_GROUP]; group++)
        WH_TRY(code_members(work, group));
    WH_TRY(wh_contexts_write(work->shape, &codebook->classes, codebook->phrases, table));

    const uint64_t overhead = 8 * (table->len + LEAST_SAVED_BYTES + work->draft->blocks.count);
    if (work->bits + overhead + least_saved_bits < codebook->payload_bits) return adopt(work);
    table->len = 0;
    return WH_OK;
}

wh_status wh_add_contexts(wh_draft *draft, wh_context_effort effort, uint32_t span_log,
                          wh_pool *pool, wh_codebook *codebook, wh_buffer *table)
{
    if (effort.rounds == 0 || codebook->payload_bits / 8 <= LEAST_SAVED_BYTES) return WH_OK;
    const size_t symbols = draft->symbols.count;
    wh_labelling *const labelling =
        wh_region_new(sizeof *labelling + WH_LABEL_KINDS * symbols, WH_REGION_DENSE);
    if (!labelling) return wh_fail_nomem();
    for (size_t kind = 0; kind < WH_LABEL_KINDS; kind++)
        labelling->labels[kind] = (uint8_t *)(labelling + 1) + kind * symbols;
    choose_label_counts(wh_count_symbols(&draft->blocks) + wh_count_symbols(&draft->anthology),
                        labelling->label_counts);
    builder work = {.draft = draft,
                    .codebook = codebook,
                    .labelling = labelling,
                    .coded =
                        codebook->symbol_count - wh_class_size(&codebook->classes, WH_UNCODED)};
    wh_status status = wh_learn_labels(draft, span_log, effort.rounds, pool, labelling);
    if (status == WH_OK) status = build(&work, effort.least_saved_bits, table);
    wh_region_free(labelling);
    wh_region_free(work.symbol_of);
    wh_region_free(work.members);
    wh_region_free(work.weights);
    wh_region_free(work.lengths);
    wh_two_step_shape_free(work.shape);
    return status;
}
