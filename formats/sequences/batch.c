#include "formats/sequences/batch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The batch that decides the alphabet is held whole, so its gaps and names need a limit. */
#define MOST_SAMPLED (256 * SEQUENCE_BATCH)

struct line_label line_label(uint64_t line)
{
    struct line_label label = {""};
    if (line != NO_LINE)
        snprintf(label.text, sizeof label.text, ", line %" PRIu64, line);
    return label;
}

void batch_clear(struct sequence_batch *batch)
{
    batch->characters.size = batch->names.size = batch->topologies.size = batch->origin_count = 0;
    batch->continues_description = false;
}

void batch_free(struct sequence_batch *batch)
{
    jumble_buffer_free(&batch->characters);
    jumble_buffer_free(&batch->names);
    jumble_buffer_free(&batch->topologies);
    free(batch->origins);
}

bool batch_set_topology(struct sequence_batch *batch, jumble_topology topology)
{
    size_t added = batch->origin_count - batch->topologies.size;
    uint8_t *bytes = jumble_buffer_room(&batch->topologies, added);
    if (!bytes)
        return false;
    memset(bytes, JUMBLE_TOPOLOGY_UNSTATED, added - 1);
    bytes[added - 1] = (uint8_t)topology;
    batch->topologies.size += added;
    return true;
}

static bool is_gap(uint8_t character)
{
    return character == '-' || character == '.' || character == '?';
}

bool batch_has_sample(struct sequence_batch *batch)
{
    bool is_crowded =
        batch->names.size + batch->origin_count * sizeof *batch->origins >= MOST_SAMPLED;
    batch->sample_size = batch->characters.size;
    if (batch->characters.size < SEQUENCE_BATCH)
        return is_crowded;
    size_t end = batch->counted;
    size_t gaps = batch->counted_gaps;
    /* No step passes the sample's end, since gaps only move that further. */
    for (size_t stop; end < (stop = JUMBLE_MIN(batch->characters.size, SEQUENCE_BATCH + gaps));)
        for (; end < stop; end++)
            gaps += is_gap(batch->characters.data[end]);
    batch->sample_size = batch->counted = end;
    batch->counted_gaps = gaps;
    return end - gaps == SEQUENCE_BATCH || end >= MOST_SAMPLED || is_crowded;
}

jumble_sequence_piece batch_piece(const struct sequence_batch *batch, size_t *next)
{
    const struct origin *first = &batch->origins[*next];
    size_t after = *next + 1;
    while (after < batch->origin_count && batch->origins[after].name == NO_NAME)
        after++;
    *next = after;
    size_t end =
        after < batch->origin_count ? batch->origins[after].offset : batch->characters.size;
    return (jumble_sequence_piece){first->name == NO_NAME ? NULL
                                                          : (char *)batch->names.data + first->name,
                                   batch->characters.data + first->offset, end - first->offset};
}
