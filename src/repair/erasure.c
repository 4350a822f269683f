#include "repair/erasure.h"

#include "base/dynamic.h"

#include <isa-l/erasure_code.h>
#include <stdlib.h>
#include <string.h>

#define ISAL_FUNCTIONS(X)                                                                          \
    X(gf_gen_cauchy1_matrix)                                                                       \
    X(gf_invert_matrix) X(ec_init_tables) X(ec_encode_data) X(ec_encode_data_update)
#define IMPORT(function) {#function, offsetof(isal, function)},

enum {
    TABLE_BYTES = 32 /* that ISA-L makes of each coefficient */
};

typedef struct isal {
    ISAL_FUNCTIONS(WH_IMPORTED)
} isal;

struct wh_erasure {
    isal isal;
    bool is_loaded;
    int members, shards;
    wh_buffer matrix; /* a row for each member, and then one for each shard */
    wh_buffer tables, bytes;
    uint8_t *places[WH_MAX_SHARDS];
};

wh_status wh_erasure_new(wh_erasure **out)
{
    *out = calloc(1, sizeof **out);
    return *out ? WH_OK : wh_fail_nomem();
}

void wh_erasure_free(wh_erasure *code)
{
    if (!code) return;
    wh_buffer_free(&code->matrix);
    wh_buffer_free(&code->tables);
    wh_buffer_free(&code->bytes);
    free(code);
}

static wh_status load(wh_erasure *code)
{
    static const wh_import imports[] = {ISAL_FUNCTIONS(IMPORT)};
    if (!code->is_loaded &&
        wh_import_library("libisal.so.2", imports, WH_COUNT(imports), &code->isal) != WH_OK)
        return wh_fail(WH_ERR_UNAVAILABLE, "%s, and parity needs it; install ISA-L (libisal2)",
                       wh_last_error());
    code->is_loaded = true;
    return WH_OK;
}

static uint8_t *coefficients_of(const wh_erasure *code, uint32_t shard)
{
    return code->matrix.bytes + ((size_t)code->members + shard) * (size_t)code->members;
}

wh_status wh_erasure_start(wh_erasure *code, const wh_stripe *stripe)
{
    const size_t members = stripe->members.count, shards = stripe->shards;
    WH_TRY(wh_buffer_reserve(&code->bytes, shards * WH_SECTOR_BYTES));
    memset(code->bytes.bytes, 0, shards * WH_SECTOR_BYTES);
    for (size_t i = 0; i < shards; i++) code->places[i] = code->bytes.bytes + i * WH_SECTOR_BYTES;
    const bool is_known = code->members == (int)members && code->shards == (int)shards;
    if (shards > 1 && !is_known) {
        WH_TRY(load(code));
        WH_TRY(wh_buffer_reserve(&code->matrix, (members + shards) * members));
        WH_TRY(wh_buffer_reserve(&code->tables, TABLE_BYTES * members * shards));
        code->isal.gf_gen_cauchy1_matrix(code->matrix.bytes, (int)(members + shards), (int)members);
        code->isal.ec_init_tables((int)members, (int)shards, code->matrix.bytes + members * members,
                                  code->tables.bytes);
    }
    code->members = (int)members;
    code->shards = (int)shards;
    return WH_OK;
}

uint8_t *wh_erasure_shard(wh_erasure *code, uint32_t shard)
{
    return code->places[shard];
}

static void add_by_xor(uint8_t *restrict shard, const uint8_t *restrict sector)
{
    for (size_t i = 0; i < WH_SECTOR_BYTES; i++) shard[i] ^= sector[i];
}

void wh_erasure_add(wh_erasure *code, uint32_t member, uint8_t *sector)
{
    if (code->shards == 1)
        add_by_xor(code->places[0], sector);
    else
        code->isal.ec_encode_data_update(WH_SECTOR_BYTES, code->members, code->shards, (int)member,
                                         code->tables.bytes, sector, code->places);
}

void wh_erasure_solve(wh_erasure *code, const uint32_t *shards, const uint32_t *lost,
                      uint32_t count, uint32_t wanted, uint8_t *sector)
{
    if (code->shards == 1) {
        memcpy(sector, code->places[0], WH_SECTOR_BYTES);
        return;
    }
    uint8_t square[WH_MAX_SHARDS * WH_MAX_SHARDS], inverse[sizeof square];
    uint8_t tables[TABLE_BYTES * WH_MAX_SHARDS], *sources[WH_MAX_SHARDS];
    for (uint32_t row = 0; row < count; row++) {
        sources[row] = code->places[shards[row]];
        for (uint32_t column = 0; column < count; column++)
            square[row * count + column] = coefficients_of(code, shards[row])[lost[column]];
    }
    /* Every square part of a Cauchy matrix has an inverse. */
    code->isal.gf_invert_matrix(square, inverse, (int)count);
    code->isal.ec_init_tables((int)count, 1, inverse + (size_t)wanted * count, tables);
    code->isal.ec_encode_data(WH_SECTOR_BYTES, (int)count, 1, tables, sources, &sector);
}
