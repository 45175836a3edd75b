#include "base/table.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/serial.h"

bool jumble_table_init(jumble_table *table, unsigned words, unsigned values, size_t expected)
{
    *table = (jumble_table){
        .capacity = jumble_table_capacity(expected), .words = words, .width = words + values};
    table->slots = jumble_allocate(table->capacity, table->width * sizeof *table->slots);
    return table->slots != NULL;
}

void jumble_table_free(jumble_table *table)
{
    free(table->slots);
    *table = (jumble_table){0};
}

static bool grow(jumble_table *table)
{
    jumble_table larger;
    unsigned words = table->words;
    if (!jumble_table_init(&larger, words, table->width - words, 2 * table->count + 8))
        return false;
    for (size_t i = 0; i < table->capacity; i++) {
        const uint64_t *slot = jumble_table_slot(table, i);
        if (slot[words])
            memcpy(jumble_table_find(&larger, slot) - words, slot, table->width * sizeof *slot);
    }
    larger.count = table->count;
    jumble_table_free(table);
    *table = larger;
    return true;
}

uint64_t *jumble_table_enter(jumble_table *table, const uint64_t *key)
{
    uint64_t *values = jumble_table_find(table, key);
    if (values[0])
        return values;
    if (jumble_table_capacity(table->count + 1) > table->capacity) {
        if (!grow(table))
            return NULL;
        values = jumble_table_find(table, key);
    }
    for (unsigned word = 0; word < table->words; word++)
        (values - table->words)[word] = key[word];
    table->count++;
    return values;
}

bool jumble_table_add(jumble_table *table, const uint64_t *key, uint64_t amount)
{
    uint64_t *values = jumble_table_enter(table, key);
    if (values)
        values[0] += amount;
    return values != NULL;
}

void jumble_table_compact(jumble_table *table)
{
    for (size_t i = 0, kept = 0; i < table->capacity; i++) {
        const uint64_t *slot = jumble_table_slot(table, i);
        if (slot[table->words])
            memmove(jumble_table_slot(table, kept++), slot, table->width * sizeof *slot);
    }
}

jumble_status jumble_table_save(const jumble_table *table, const jumble_sink *sink,
                                jumble_error *error)
{
    JUMBLE_TRY(jumble_write(sink, &table->capacity, sizeof table->capacity, error));
    return jumble_write(sink, table->slots, jumble_table_bytes(table), error);
}

jumble_status jumble_table_load(jumble_table *table, unsigned words, unsigned values,
                                jumble_source *source, jumble_error *error)
{
    *table = (jumble_table){.words = words, .width = words + values};
    JUMBLE_TRY(jumble_read(source, &table->capacity, sizeof table->capacity, error));
    JUMBLE_TRY(jumble_read_array(source, &table->slots, table->capacity,
                                 table->width * sizeof *table->slots, error));
    for (size_t i = 0; i < table->capacity; i++)
        table->count += jumble_table_slot(table, i)[words] != 0;
    return table->count < table->capacity ? JUMBLE_OK
                                          : JUMBLE_MALFORMED(error, "a table has no empty slot");
}
