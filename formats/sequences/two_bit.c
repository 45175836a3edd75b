/* UCSC's 2bit: a list of names and offsets, and then for each record its length, its blocks of N,
 * its masked blocks, and four bases to a byte. It is read in one pass, in the order of the offsets,
 * so it may be piped or compressed. Only the list and one record's blocks are held. */
#include <stdlib.h>

#include "formats/sequences/format.h"
#include "formats/sequences/stated.h"

#define FORMAT "2bit"
#define LITTLE_ENDIAN_MAGIC "\x43\x27\x41\x1a"
#define BIG_ENDIAN_MAGIC "\x1a\x41\x27\x43"

struct entry {
    uint64_t offset;
    size_t name; /* where its size and then its bytes are in `list` */
};

struct block {
    uint32_t start;
    uint32_t size;
};

struct blocks {
    jumble_buffer items; /* of struct block, by their starts */
    size_t next;         /* the first that has not begun */
    uint64_t reach;      /* the furthest end of those that have */
};

struct two_bit {
    bool has_list;
    bool is_big_endian;
    uint64_t position; /* in the file */
    jumble_buffer list;
    jumble_buffer entries;
    size_t next_entry;
    jumble_buffer scratch;
    char letters[256][4]; /* of each byte */

    /* Of the open record. */
    uint64_t length;
    uint64_t done;
    struct blocks unknown;
    struct blocks masked;
};

static bool two_bit_starts(const struct parser *parser, struct span start)
{
    (void)parser;
    return start.size >= 4 && (memcmp(start.text, LITTLE_ENDIAN_MAGIC, 4) == 0 ||
                               memcmp(start.text, BIG_ENDIAN_MAGIC, 4) == 0);
}

static jumble_status damaged(const struct parser *parser, const char *cause)
{
    return BAD_FILE(parser->error, "%s is a damaged 2bit file: %s", parser->file, cause);
}

static uint64_t number_at(const struct two_bit *file, const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[file->is_big_endian ? i : size - 1 - i];
    return value;
}

static jumble_status hold(struct two_bit *file, struct parser *parser, jumble_buffer *held,
                          uint64_t size)
{
    file->position += size;
    return stated_hold(parser, FORMAT, held, size);
}

static jumble_status read_word(struct two_bit *file, struct parser *parser, uint64_t *value)
{
    uint8_t bytes[4];
    file->position += sizeof bytes;
    JUMBLE_TRY(stated_read(parser, FORMAT, bytes, sizeof bytes));
    *value = number_at(file, bytes, sizeof bytes);
    return JUMBLE_OK;
}

static int compare_entries(const void *a, const void *b)
{
    uint64_t first = ((const struct entry *)a)->offset;
    uint64_t second = ((const struct entry *)b)->offset;
    return (first > second) - (first < second);
}

static jumble_status read_list(struct two_bit *file, struct parser *parser)
{
    uint64_t magic;
    uint64_t version;
    uint64_t count;
    uint64_t reserved;
    JUMBLE_TRY(read_word(file, parser, &magic));
    file->is_big_endian = (magic & 0xff) == (uint8_t)*BIG_ENDIAN_MAGIC;
    JUMBLE_TRY(read_word(file, parser, &version));
    JUMBLE_TRY(read_word(file, parser, &count));
    JUMBLE_TRY(read_word(file, parser, &reserved));
    if (version > 1)
        return damaged(parser, "its version is neither 0 nor 1");
    size_t offset_size = version == 1 ? 8 : 4;
    for (uint64_t i = 0; i < count; i++) {
        struct entry entry = {.name = file->list.size};
        JUMBLE_TRY(hold(file, parser, &file->list, 1));
        JUMBLE_TRY(hold(file, parser, &file->list, file->list.data[entry.name] + offset_size));
        entry.offset =
            number_at(file, file->list.data + file->list.size - offset_size, offset_size);
        if (entry.offset < file->position)
            return damaged(parser, "a record lies within the list of records");
        JUMBLE_TRY(stated_check_held(parser, FORMAT, file->list.size + file->entries.size));
        if (!jumble_buffer_append(&file->entries, &entry, sizeof entry))
            return JUMBLE_NO_MEMORY(parser->error);
    }
    if (count > 0)
        qsort(file->entries.data, count, sizeof(struct entry), compare_entries);
    for (size_t byte = 0; byte < 256; byte++)
        for (size_t i = 0; i < 4; i++)
            file->letters[byte][i] = "TCAG"[byte >> (6 - 2 * i) & 3];
    file->has_list = true;
    return JUMBLE_OK;
}

static int compare_blocks(const void *a, const void *b)
{
    uint32_t first = ((const struct block *)a)->start;
    uint32_t second = ((const struct block *)b)->start;
    return (first > second) - (first < second);
}

/* The file has their count, all their starts, and then all their sizes. */
static jumble_status read_blocks(struct two_bit *file, struct parser *parser, struct blocks *blocks)
{
    uint64_t count;
    JUMBLE_TRY(read_word(file, parser, &count));
    if (count > file->length)
        return damaged(parser, "a record has more blocks than bases");
    file->scratch.size = blocks->items.size = blocks->next = blocks->reach = 0;
    if (count == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(hold(file, parser, &file->scratch, 8 * count));
    JUMBLE_TRY(stated_check_held(parser, FORMAT, 3 * file->scratch.size)); /* with both lists */
    struct block *items = (void *)jumble_buffer_room(&blocks->items, count * sizeof *items);
    if (!items)
        return JUMBLE_NO_MEMORY(parser->error);
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        items[i].start = (uint32_t)number_at(file, file->scratch.data + 4 * i, 4);
        items[i].size = (uint32_t)number_at(file, file->scratch.data + 4 * (count + i), 4);
        if ((uint64_t)items[i].start + items[i].size > file->length)
            return damaged(parser, "a block lies beyond the end of its record");
        is_sorted &= i == 0 || items[i - 1].start <= items[i].start;
    }
    if (!is_sorted)
        qsort(items, count, sizeof *items, compare_blocks);
    blocks->items.size = count * sizeof *items;
    return JUMBLE_OK;
}

static jumble_status begin_record(struct two_bit *file, struct parser *parser)
{
    struct entry entry = ((const struct entry *)(void *)file->entries.data)[file->next_entry++];
    uint64_t reserved;
    if (entry.offset < file->position)
        return damaged(parser, "two records overlap");
    JUMBLE_TRY(stated_read(parser, FORMAT, NULL, entry.offset - file->position));
    file->position = entry.offset;
    file->done = 0;
    JUMBLE_TRY(read_word(file, parser, &file->length));
    JUMBLE_TRY(read_blocks(file, parser, &file->unknown));
    JUMBLE_TRY(read_blocks(file, parser, &file->masked));
    JUMBLE_TRY(read_word(file, parser, &reserved));
    const uint8_t *name = file->list.data + entry.name;
    return stated_record_begin(parser,
                               &(struct stated_record){.name = {(const char *)name + 1, *name},
                                                       .molecule = MOLECULE_NUCLEOTIDES,
                                                       .line = NO_LINE});
}

/* Sets each of out[size], which starts at `first`, to (it & keep) | set if a block covers it. No
 * letter is visited twice, however the blocks overlap. */
static void apply_blocks(struct blocks *blocks, uint64_t first, uint8_t *out, size_t size,
                         uint8_t keep, uint8_t set)
{
    const struct block *items = (const void *)blocks->items.data;
    size_t count = blocks->items.size / sizeof *items;
    uint64_t end = first + size;
    for (uint64_t at = first;;) {
        for (uint64_t stop = JUMBLE_MIN(blocks->reach, end); at < stop; at++)
            out[at - first] = (out[at - first] & keep) | set;
        if (blocks->next == count || items[blocks->next].start >= end)
            return;
        struct block block = items[blocks->next++];
        at = JUMBLE_MAX(at, block.start);
        blocks->reach = JUMBLE_MAX(blocks->reach, (uint64_t)block.start + block.size);
    }
}

static jumble_status read_bases(struct two_bit *file, struct parser *parser)
{
    jumble_buffer *characters = &parser->batch.characters;
    size_t size = JUMBLE_MIN(file->length - file->done, SEQUENCE_BATCH);
    size_t bytes = (size + 3) / 4;
    file->scratch.size = 0;
    uint8_t *packed = jumble_buffer_room(&file->scratch, bytes);
    if (!packed)
        return JUMBLE_NO_MEMORY(parser->error);
    JUMBLE_TRY(stated_read(parser, FORMAT, packed, bytes));
    file->position += bytes;
    JUMBLE_TRY(byte_input_charge(parser->bytes, size - bytes, parser->error));
    JUMBLE_TRY(parser_begin_characters(parser, NO_LINE));
    uint8_t *out = jumble_buffer_room(characters, 4 * bytes);
    if (!out)
        return JUMBLE_NO_MEMORY(parser->error);
    for (size_t i = 0; i < bytes; i++)
        memcpy(out + 4 * i, file->letters[packed[i]], 4);
    apply_blocks(&file->unknown, file->done, out, size, 0, 'N');
    apply_blocks(&file->masked, file->done, out, size, 0xff, 'a' - 'A');
    characters->size += size;
    file->done += size;
    return JUMBLE_OK;
}

/* Zeros or a line end may follow the last record. Anything else, such as a second file, would be
 * lost. */
static jumble_status read_padding(struct parser *parser, bool *ended)
{
    uint8_t rest[4096];
    size_t size;
    JUMBLE_TRY(byte_input_read(parser->bytes, rest, sizeof rest, &size, parser->error));
    *ended = size < sizeof rest;
    for (size_t i = 0; i < size; i++)
        if (rest[i] != 0 && !is_blank((char)rest[i]))
            return damaged(parser, "other data follows its last record");
    return JUMBLE_OK;
}

static jumble_status two_bit_step(void *state, struct parser *parser, bool *ended)
{
    struct two_bit *file = state;
    if (!file->has_list)
        return read_list(file, parser);
    if (file->done < file->length)
        return read_bases(file, parser);
    if (file->next_entry < file->entries.size / sizeof(struct entry))
        return begin_record(file, parser);
    return read_padding(parser, ended);
}

static void two_bit_release(void *state)
{
    struct two_bit *file = state;
    jumble_buffer_free(&file->list);
    jumble_buffer_free(&file->entries);
    jumble_buffer_free(&file->scratch);
    jumble_buffer_free(&file->unknown.items);
    jumble_buffer_free(&file->masked.items);
}

const struct sequence_format format_two_bit = {false, two_bit_starts, sizeof(struct two_bit),
                                               two_bit_step, two_bit_release};
