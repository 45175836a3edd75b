#include "text/extras.h"

#include <stdlib.h>
#include <string.h>

bool jumble_letters_add_record(jumble_letters *letters, uint64_t start)
{
    if (!jumble_reserve(&letters->starts, &letters->capacity, letters->records + 1,
                        sizeof *letters->starts))
        return false;
    letters->starts[letters->records++] = start;
    letters->seen = 0;
    return true;
}

bool jumble_letters_end_record(jumble_letters *letters)
{
    return (letters->seen & (JUMBLE_CODE_T | JUMBLE_CODE_U)) != JUMBLE_CODE_U ||
           jumble_layer_set(&letters->layers[JUMBLE_RNA_LAYER], letters->records - 1, 1);
}

/* A bit that its character does not need repeats the one before, so that RNA, where only U needs
 * one, is a single run of ones. The sum carries through each run of such bits that follows a one.
 */
static uint64_t repeat_into(uint64_t free_bits, uint64_t bits, uint64_t before)
{
    return bits | (((free_bits + ((bits << 1 | before) & free_bits)) ^ free_bits) & free_bits);
}

bool jumble_letters_add(jumble_letters *letters, const jumble_spellings *spellings,
                        uint64_t position, const uint8_t *characters, size_t count, unsigned seen)
{
    unsigned carry = letters->carry;
    letters->seen |= seen;
    letters->carry = 0;
    if (!(seen & (JUMBLE_CODE_LOWER | JUMBLE_CODE_VARIANT)))
        return true;
    uint8_t spelled[64] = {0};
    unsigned any = 0;
    for (size_t i = 0; i < count; i++)
        any |= spelled[i] = spellings->of[characters[i]];
    if (!jumble_layer_set(&letters->layers[0], position, jumble_gather_bits(spelled, 0)))
        return false;
    if (any <= 1)
        return true;
    uint8_t used[64] = {0};
    for (size_t i = 0; i < count; i++)
        used[i] = spellings->used[characters[i]];
    for (unsigned bit = 1; any >> bit; bit++) {
        if (!(any >> bit & 1))
            continue;
        uint64_t bits = repeat_into(~jumble_gather_bits(used, bit) & jumble_low_mask(count),
                                    jumble_gather_bits(spelled, bit), carry >> bit & 1);
        letters->carry |= (unsigned)(bits >> (count - 1) & 1) << bit;
        if (!jumble_layer_set(&letters->layers[bit], position, bits))
            return false;
    }
    return true;
}

uint64_t jumble_letters_bytes(const jumble_letters *letters)
{
    if (!letters)
        return 0;
    uint64_t bytes = sizeof *letters + letters->records * sizeof *letters->starts;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(letters->layers); i++)
        bytes += jumble_layer_bytes(&letters->layers[i]);
    return bytes;
}

void jumble_letters_free(jumble_letters *letters)
{
    if (!letters)
        return;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(letters->layers); i++)
        jumble_layer_free(&letters->layers[i]);
    free(letters->starts);
    free(letters);
}

bool jumble_notes_add(jumble_notes *notes, uint64_t record, const char *text, size_t size)
{
    if (!jumble_reserve(&notes->items, &notes->capacity, notes->count + 1, sizeof *notes->items) ||
        !jumble_buffer_room(&notes->texts, size + 1))
        return false;
    if (notes->count > 0 && notes->items[notes->count - 1].record == record)
        notes->texts.size--;
    else
        notes->items[notes->count++] = (jumble_note){record, notes->texts.size};
    *(char *)mempcpy(notes->texts.data + notes->texts.size, text, size) = '\0';
    notes->texts.size += size + 1;
    return true;
}

const jumble_note *jumble_notes_find(const jumble_notes *notes, uint64_t record)
{
    if (!notes)
        return NULL;
    if (record < notes->count && notes->items[record].record == record)
        return &notes->items[record];
    size_t begun = 0;
    for (size_t end = notes->count; begun < end;) {
        size_t middle = (begun + end) / 2;
        if (notes->items[middle].record <= record)
            begun = middle + 1;
        else
            end = middle;
    }
    return begun > 0 ? &notes->items[begun - 1] : NULL;
}

uint64_t jumble_notes_bytes(const jumble_notes *notes)
{
    return notes ? sizeof *notes + notes->count * sizeof *notes->items + notes->texts.size : 0;
}

void jumble_notes_free(jumble_notes *notes)
{
    if (!notes)
        return;
    free(notes->items);
    jumble_buffer_free(&notes->texts);
    free(notes);
}
