/* Sealing, saving and loading a boundary. docs/storage.md gives the layout. */
#include "stored/boundary/boundary.h"

#include <stdlib.h>

#include "base/serial.h"

void jumble_boundary_free(jumble_boundary *boundary)
{
    free(boundary->epochs);
    free(boundary->strips);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        jumble_bits_free(&boundary->steps[side]);
    jumble_bits_free(&boundary->epoch_starts);
    *boundary = (jumble_boundary){0};
}

static uint64_t steps_per_strip(const jumble_epoch *epoch)
{
    return epoch[1].first_length - epoch->first_length - 1;
}

static bool mark_epochs(jumble_boundary *boundary)
{
    if (!jumble_bits_init(&boundary->epoch_starts, boundary->longest))
        return false;
    for (size_t i = 0; i < boundary->epoch_count; i++) {
        uint64_t bit = boundary->epochs[i].first_length - 1;
        boundary->epoch_starts.words[bit / 64] |= UINT64_C(1) << bit % 64;
    }
    return jumble_bits_seal(&boundary->epoch_starts);
}

bool jumble_boundary_seal(jumble_boundary *boundary)
{
    boundary->epochs[boundary->epoch_count] =
        (jumble_epoch){boundary->longest + 1, boundary->strip_count};
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        if (!jumble_bits_seal(&boundary->steps[side]))
            return false;
    uint64_t position = 0;
    for (size_t i = 0; i < boundary->epoch_count; i++) {
        const jumble_epoch *epoch = &boundary->epochs[i];
        for (size_t j = epoch->first_strip; j < epoch[1].first_strip; j++) {
            jumble_strip *strip = &boundary->strips[j];
            strip->shift = position - epoch->first_length;
            for (unsigned side = 0; side < JUMBLE_SIDES; side++)
                strip->base[side] -= jumble_bits_rank(&boundary->steps[side], position);
            position += steps_per_strip(epoch);
        }
    }
    return boundary->epoch_count <= 1 || mark_epochs(boundary);
}

/* The tables are saved as small differences in LEB128, because a text of many records has many
 * short epochs. */
static bool put_number(jumble_buffer *table, uint64_t number)
{
    uint8_t bytes[10];
    size_t size = 0;
    for (; number >= 0x80; number >>= 7)
        bytes[size++] = (uint8_t)(number | 0x80);
    bytes[size++] = (uint8_t)number;
    return jumble_buffer_append(table, bytes, size);
}

static bool put_epoch(jumble_buffer *table, const jumble_boundary *boundary,
                      const jumble_epoch *epoch)
{
    bool fits = put_number(table, steps_per_strip(epoch)) &&
                put_number(table, epoch[1].first_strip - epoch->first_strip);
    uint64_t before = 0;
    for (size_t i = epoch->first_strip; fits && i < epoch[1].first_strip; i++) {
        for (unsigned side = 0; fits && side < JUMBLE_SIDES; side++) {
            uint64_t end =
                jumble_strip_end(boundary, &boundary->strips[i], side, epoch->first_length);
            fits = put_number(table, end - before);
            before = end;
        }
    }
    return fits;
}

struct header {
    uint64_t epochs;
    uint64_t strips;
    uint64_t table_bytes;
};

static jumble_status save_tables(const jumble_boundary *boundary, jumble_buffer *table,
                                 const jumble_sink *sink, jumble_error *error)
{
    for (size_t i = 0; i < boundary->epoch_count; i++)
        if (!put_epoch(table, boundary, &boundary->epochs[i]))
            return JUMBLE_NO_MEMORY(error);
    struct header header = {boundary->epoch_count, boundary->strip_count, table->size};
    JUMBLE_TRY(jumble_write(sink, &header, sizeof header, error));
    return jumble_write(sink, table->data, table->size, error);
}

jumble_status jumble_boundary_save(const jumble_boundary *boundary, const jumble_sink *sink,
                                   jumble_error *error)
{
    jumble_buffer table = {0};
    jumble_status status = save_tables(boundary, &table, sink, error);
    jumble_buffer_free(&table);
    for (unsigned side = 0; status == JUMBLE_OK && side < JUMBLE_SIDES; side++)
        status = jumble_bits_save(&boundary->steps[side], sink, error);
    return status;
}

/* The table ends in an added zero byte, which stops a number and is never passed. */
static uint64_t take_number(const uint8_t **at, const uint8_t *end)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = **at;
        *at += *at < end;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            break;
    }
    return number;
}

/* Whether the table fills the epochs and strips exactly. Counts the steps that they need. */
static bool parse_table(jumble_boundary *boundary, const uint8_t *at, const uint8_t *end,
                        uint64_t *steps)
{
    jumble_epoch next = {.first_length = 1};
    for (size_t i = 0; i < boundary->epoch_count; i++) {
        boundary->epochs[i] = next;
        uint64_t each = take_number(&at, end);
        uint64_t strips = take_number(&at, end);
        if (each >= boundary->longest + 1 - next.first_length || strips == 0 ||
            strips > boundary->strip_count - next.first_strip ||
            each > (JUMBLE_MAX_LENGTH - *steps) / strips)
            return false;
        *steps += each * strips;
        next.first_length += each + 1;
        for (uint64_t ones = 0; strips > 0; strips--, next.first_strip++)
            for (unsigned side = 0; side < JUMBLE_SIDES; side++)
                boundary->strips[next.first_strip].base[side] = ones += take_number(&at, end);
    }
    return next.first_length == boundary->longest + 1 && next.first_strip == boundary->strip_count;
}

static jumble_status load_tables(jumble_boundary *boundary, uint8_t **table, uint64_t *steps,
                                 jumble_source *source, jumble_error *error)
{
    struct header header;
    JUMBLE_TRY(jumble_read(source, &header, sizeof header, error));
    JUMBLE_TRY(jumble_read_array(source, table, header.table_bytes, 1, error));
    if (header.epochs > header.table_bytes || header.strips > header.table_bytes)
        return JUMBLE_MALFORMED(error, "the boundary's table is cut short");
    boundary->epoch_count = header.epochs;
    boundary->strip_count = header.strips;
    boundary->epochs = jumble_allocate(header.epochs + 1, sizeof *boundary->epochs);
    boundary->strips = jumble_allocate(header.strips, sizeof *boundary->strips);
    if (!boundary->epochs || !boundary->strips)
        return JUMBLE_NO_MEMORY(error);
    if (!parse_table(boundary, *table, *table + header.table_bytes, steps))
        return JUMBLE_MALFORMED(error, "the boundary does not fit its text");
    return JUMBLE_OK;
}

jumble_status jumble_boundary_load(jumble_boundary *boundary, uint64_t longest,
                                   jumble_source *source, jumble_error *error)
{
    *boundary = (jumble_boundary){.longest = longest};
    uint8_t *table = NULL;
    uint64_t steps = 0;
    jumble_status status = load_tables(boundary, &table, &steps, source, error);
    free(table);
    JUMBLE_TRY(status);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        JUMBLE_TRY(jumble_bits_load(&boundary->steps[side], steps, source, error));
    return jumble_boundary_seal(boundary) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}
