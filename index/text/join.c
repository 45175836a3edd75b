/* Each record is spelled out and added again, so the result is the text that adding all of them at
 * once would have made. That takes a few nanoseconds per position, far less than its index. */
#include "text/join.h"

#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "text/letters.h"

#define PIECE 16384

/* A record that states none follows the first text, unless its own made it circular. */
static jumble_topology topology_of(const jumble_text *to, const jumble_text *from, uint64_t record)
{
    bool is_circular = jumble_text_record_is_circular(from, record);
    if (from->records[record].name & JUMBLE_RECORD_STATED || (is_circular && !to->implies_circular))
        return is_circular ? JUMBLE_TOPOLOGY_CIRCULAR : JUMBLE_TOPOLOGY_LINEAR;
    return JUMBLE_TOPOLOGY_UNSTATED;
}

static jumble_status copy_record(jumble_text *to, const jumble_text *from, uint64_t record,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    const char *file = jumble_text_file(from, record);
    const char *description = jumble_text_description(from, record);
    if (record == 0 || file != jumble_text_file(from, record - 1))
        JUMBLE_TRY(jumble_text_set_file(to, file, error));
    JUMBLE_TRY(jumble_text_add_record_with(to, jumble_text_record_name(from, record),
                                           topology_of(to, from, record), error));
    if (description)
        JUMBLE_TRY(jumble_text_describe(to, description, strlen(description), error));
    uint64_t length = jumble_text_places(from, record);
    for (uint64_t at = 0; at < length; at += PIECE) {
        char letters[PIECE];
        size_t size = JUMBLE_MIN(length - at, PIECE);
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        jumble_text_quote(from, record, at, at + size, letters);
        JUMBLE_TRY(jumble_text_append(to, (const uint8_t *)letters, size, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_text_join(const jumble_text *first, const jumble_text *second,
                               const jumble_monitor *monitor, jumble_text **joined,
                               jumble_error *error)
{
    JUMBLE_TRY(jumble_text_new(&first->alphabet, joined, error));
    jumble_text *text = *joined;
    if (first->implies_circular)
        JUMBLE_TRY(jumble_text_set_circular(text, error));
    const jumble_text *const parts[] = {first, second};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(parts); i++) {
        for (uint64_t record = 0; record < parts[i]->size.records; record++)
            JUMBLE_TRY(copy_record(text, parts[i], record, monitor, error));
        text->letters->lacking += jumble_text_lacking(parts[i], JUMBLE_EXTRA_OF_LETTERS);
        text->descriptions->lacking += jumble_text_lacking(parts[i], JUMBLE_EXTRA_OF_DESCRIPTIONS);
    }
    return jumble_text_finish(text, error);
}
