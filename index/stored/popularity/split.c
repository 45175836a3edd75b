/* Saving, loading and freeing a split. */
#include "stored/popularity/split.h"

#include <stdlib.h>

#include "base/serial.h"

void jumble_text_split_free(jumble_text_split *split)
{
    for (uint64_t i = 0; i < split->horizon; i++)
        jumble_cell_answers_free(&split->lengths[i]);
    free(split->lengths);
    jumble_patterns_free(&split->patterns);
    jumble_buckets_free(&split->buckets.buckets);
    *split = (jumble_text_split){0};
}

jumble_status jumble_text_split_save(const jumble_text_split *split, const jumble_sink *sink,
                                     jumble_error *error)
{
    const uint64_t header[] = {split->whole, split->horizon};
    JUMBLE_TRY(jumble_write(sink, header, sizeof header, error));
    for (uint64_t i = 0; i < split->horizon; i++)
        JUMBLE_TRY(jumble_cell_answers_save(&split->lengths[i], sink, error));
    return jumble_patterns_save(&split->patterns, sink, error);
}

jumble_status jumble_text_split_load(jumble_text_split *split, const jumble_text *text,
                                     jumble_source *source, jumble_error *error)
{
    uint64_t header[2];
    JUMBLE_TRY(jumble_read(source, header, sizeof header, error));
    if (header[0] > header[1] || header[1] > JUMBLE_MIN(text->longest_run, JUMBLE_MAX_CELL_LENGTH))
        return JUMBLE_MALFORMED(error, "the stored lengths do not suit their text");
    split->lengths = jumble_allocate(header[1], sizeof *split->lengths);
    if (!split->lengths)
        return JUMBLE_NO_MEMORY(error);
    split->whole = header[0];
    while (split->horizon < header[1]) {
        jumble_packing packing = jumble_packing_for(text, ++split->horizon);
        JUMBLE_TRY(
            jumble_cell_answers_load(&split->lengths[split->horizon - 1], &packing, source, error));
    }
    return jumble_patterns_load(&split->patterns, text, source, error);
}
