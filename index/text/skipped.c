#include "text/skipped.h"

#include <stdlib.h>

#include "base/serial.h"

bool jumble_skipped_add_record(jumble_skipped *skipped)
{
    if (!jumble_reserve(&skipped->starts, &skipped->capacity, skipped->records + 2,
                        sizeof *skipped->starts))
        return false;
    skipped->starts[skipped->records++] = skipped->kept.length;
    skipped->starts[skipped->records] = skipped->kept.length;
    return true;
}

bool jumble_skipped_add(jumble_skipped *skipped, const jumble_alphabet *alphabet,
                        const uint8_t *characters, size_t count)
{
    uint8_t *out = jumble_buffer_room(&skipped->bytes, count);
    uint64_t kept = 0;
    if (!out)
        return false;
    for (size_t i = 0; i < count; i++) {
        bool is_kept = alphabet->code[characters[i]] != JUMBLE_CODE_SPACE;
        kept |= (uint64_t)is_kept << i;
        *out = characters[i];
        out += !is_kept;
    }
    skipped->bytes.size = (size_t)(out - skipped->bytes.data);
    skipped->starts[skipped->records] += count;
    return jumble_bits_append(&skipped->kept, kept, count);
}

uint64_t jumble_skipped_bytes(const jumble_skipped *skipped)
{
    return skipped ? skipped->kept.length / 6 + skipped->bytes.size +
                         skipped->records * sizeof *skipped->starts
                   : 0;
}

void jumble_skipped_free(jumble_skipped *skipped)
{
    if (!skipped)
        return;
    jumble_bits_free(&skipped->kept);
    jumble_buffer_free(&skipped->bytes);
    free(skipped->starts);
    free(skipped);
}

uint64_t jumble_skipped_position(const jumble_skipped *skipped, uint64_t record, uint64_t place)
{
    uint64_t start = skipped->starts[record];
    return jumble_bits_rank(&skipped->kept, start + place) -
           jumble_bits_rank(&skipped->kept, start);
}

uint64_t jumble_skipped_place(const jumble_skipped *skipped, uint64_t record, uint64_t position)
{
    const jumble_bits *kept = &skipped->kept;
    uint64_t start = skipped->starts[record];
    uint64_t end = skipped->starts[record + 1];
    uint64_t before = jumble_bits_rank(kept, start) + position;
    if (before >= jumble_bits_rank(kept, end))
        return end - start;
    uint64_t word = start / 64; /* the last that has at most so many ones before it */
    for (uint64_t count = end / 64 - word + 1; count > 1; count -= count / 2) {
        uint64_t middle = word + count / 2;
        word = kept->far[middle / 1024] + kept->near[middle] <= before ? middle : word;
    }
    uint64_t ones = kept->words[word];
    for (uint64_t rank = jumble_bits_rank(kept, 64 * word); rank < before; rank++)
        ones &= ones - 1;
    return 64 * word + jumble_lowest_one(ones) - start;
}

jumble_status jumble_skipped_save(const jumble_skipped *skipped, const jumble_sink *sink,
                                  jumble_error *error)
{
    if (skipped->records == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_write(sink, skipped->starts, (skipped->records + 1) * sizeof *skipped->starts,
                            error));
    JUMBLE_TRY(jumble_bits_save(&skipped->kept, sink, error));
    return jumble_write(sink, skipped->bytes.data, skipped->bytes.size, error);
}

jumble_status jumble_skipped_load(jumble_skipped *skipped, size_t records, jumble_source *source,
                                  jumble_error *error)
{
    if (records == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(
        jumble_read_array(source, &skipped->starts, records + 1, sizeof *skipped->starts, error));
    skipped->records = records;
    skipped->capacity = records + 1;
    uint64_t length = skipped->starts[records];
    bool rises = skipped->starts[0] == 0 && length <= JUMBLE_MAX_LENGTH;
    for (size_t i = 0; i < records; i++)
        rises &= skipped->starts[i] <= skipped->starts[i + 1];
    if (!rises)
        return JUMBLE_MALFORMED(error, "the records and their skipped bytes disagree");
    JUMBLE_TRY(jumble_bits_load(&skipped->kept, length, source, error));
    uint64_t count = length;
    for (uint64_t i = 0; i <= length / 64; i++)
        count -= jumble_popcount(skipped->kept.words[i]);
    JUMBLE_TRY(jumble_read_array(source, &skipped->bytes.data, count, 1, error));
    skipped->bytes.size = skipped->bytes.capacity = count;
    return JUMBLE_OK;
}
