#include "text/spelling.h"

#include <string.h>

#include "base/bits.h"
#include "base/memory.h"
#include "text/alphabet.h"

#define MAX_VARIANTS (1U << (JUMBLE_SPELLING_BITS - 1))

/* A character's symbol, JUMBLE_ANY_BREAK, or more if it takes no position. */
static unsigned kind_of(const jumble_alphabet *alphabet, unsigned character)
{
    _Static_assert(JUMBLE_ANY_BREAK == JUMBLE_CODE_BREAK, "a code must serve as a kind");
    return alphabet->code[character];
}

static bool is_lower(const jumble_alphabet *alphabet, uint8_t character)
{
    uint8_t upper = jumble_upper(character);
    return upper != character && alphabet->code[upper] == alphabet->code[character];
}

/* Lists the characters that have a variant of their own, and returns how many. The order numbers
 * the variants, so it is part of the saved form. */
static size_t list_characters(const jumble_alphabet *alphabet, bool is_gc, uint8_t list[256])
{
    uint8_t order[2 + JUMBLE_ALPHABET_TEXT_SIZE + 256];
    size_t size = 0;
    for (const char *at = "NX"; *at; at++)
        if (alphabet->code[(uint8_t)*at] == JUMBLE_CODE_BREAK)
            order[size++] = (uint8_t)*at;
    const char *preferred = is_gc ? "WS" : strchr(alphabet->name, ',') ? alphabet->name : "";
    for (; *preferred; preferred++)
        order[size++] = jumble_upper((uint8_t)*preferred);
    for (unsigned character = 0; character < 256; character++)
        order[size++] = (uint8_t)character;

    bool is_listed[256] = {0};
    size_t count = 0;
    for (const uint8_t *at = order; at < order + size; at++) {
        unsigned kind = kind_of(alphabet, *at);
        if (!is_listed[*at] && kind <= JUMBLE_ANY_BREAK && !is_lower(alphabet, *at) &&
            !(is_gc && kind != JUMBLE_ANY_BREAK && *at != 'W' && *at != 'S'))
            list[count++] = *at;
        is_listed[*at] = true;
    }
    return count;
}

static void number_variants(jumble_spellings *spellings, const jumble_alphabet *alphabet)
{
    uint8_t list[256];
    unsigned variants[JUMBLE_ANY_BREAK + 1] = {0};
    size_t count = list_characters(alphabet, spellings->is_gc, list);
    for (size_t i = 0; i < count; i++) {
        unsigned kind = kind_of(alphabet, list[i]);
        if (variants[kind] == 0)
            spellings->plain[kind] = list[i];
        if (variants[kind] < MAX_VARIANTS)
            spellings->of[list[i]] = (uint8_t)(variants[kind]++ << 1);
    }
    for (unsigned kind = 0, next = 0; kind <= JUMBLE_ANY_BREAK; kind++) {
        unsigned room = variants[kind] > 1 ? 1U << jumble_bits_to_number(variants[kind]) : 1;
        spellings->mask[kind] = (uint8_t)(room - 1);
        spellings->first[kind] = (uint16_t)next;
        memset(spellings->characters + next, spellings->plain[kind], room);
        next += room;
    }
    for (size_t i = 0; i < count; i++) {
        unsigned first = spellings->first[kind_of(alphabet, list[i])];
        spellings->characters[first + (spellings->of[list[i]] >> 1)] = list[i];
    }
}

void jumble_spellings_init(jumble_spellings *spellings, const jumble_alphabet *alphabet)
{
    *spellings = (jumble_spellings){.is_gc = strcmp(alphabet->name, "gc") == 0};
    number_variants(spellings, alphabet);
    bool is_dna = strcmp(alphabet->name, "dna") == 0;
    for (unsigned character = 0; character < 256; character++) {
        unsigned code = kind_of(alphabet, character);
        uint8_t upper = jumble_upper((uint8_t)character);
        if (code <= JUMBLE_ANY_BREAK) {
            if (is_lower(alphabet, (uint8_t)character))
                spellings->of[character] = spellings->of[upper] | 1;
            spellings->used[character] = (uint8_t)(spellings->mask[code] << 1 | 1);
            code |= (spellings->of[character] & 1 ? JUMBLE_CODE_LOWER : 0U) |
                    (spellings->of[character] > 1 ? JUMBLE_CODE_VARIANT : 0U) |
                    (is_dna && upper == 'T' ? JUMBLE_CODE_T : 0U) |
                    (is_dna && upper == 'U' ? JUMBLE_CODE_U : 0U);
        }
        for (unsigned i = 0; i < 4; i++)
            spellings->fours[character] |=
                (uint32_t)spellings->plain[(character >> i & 1) | (character >> (i + 3) & 2)]
                << 8 * i;
        spellings->table.code[character] = (uint16_t)code;
        if (character / 64 == 1) {
            spellings->table.symbols[character % 64] = (uint8_t)code;
            spellings->table.flags[character % 64] = (uint8_t)(code >> 8);
        }
    }
}
