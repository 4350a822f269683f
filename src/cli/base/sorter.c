#include "cli/base/sorter.h"

#include "cli/base/messages.h"

typedef struct visitor {
    sorted_fn visit;
    void *context;
} visitor;

static void require(wh_status status)
{
    if (status != WH_OK) end_process(exit_status_of(status));
}

sorter *sorter_new(size_t memory)
{
    sorter *records = NULL;
    require(wh_sorter_new(memory, &records));
    return records;
}

void sorter_add(sorter *records, wh_text key, wh_text payload)
{
    require(wh_sorter_add(records, key, payload));
}

static wh_status visit_payload(void *context, wh_text key, wh_text payload)
{
    (void)key;
    const visitor *given = context;
    return given->visit(given->context, payload) ? WH_OK : WH_DONE;
}

void sorter_finish(sorter *records, sorted_fn visit, void *context)
{
    require(wh_sorter_visit(records, visit_payload, &(visitor){visit, context}));
    wh_sorter_free(records);
}
