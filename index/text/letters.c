/* A character is its symbol, or a break, in the spelling that the layers give its position. So a
 * stretch takes one search for its first run, and then time in proportion to its length. */
#include "text/letters.h"

#include <string.h>

#include "text/runs.h"

/* Each character xored with its complement, so that the others need no entry. */
#define PAIR(a, b) [a] = (a) ^ (b), [b] = (a) ^ (b), [(a) + 32] = (a) ^ (b), [(b) + 32] = (a) ^ (b)
#define CODES PAIR('C', 'G'), PAIR('R', 'Y'), PAIR('K', 'M'), PAIR('B', 'V'), PAIR('D', 'H')
static const uint8_t dna_changes[256] = {PAIR('A', 'T'), ['U'] = 'U' ^ 'A', ['u'] = 'U' ^ 'A',
                                         CODES};
static const uint8_t rna_changes[256] = {PAIR('A', 'U'), CODES};

/* The lowest eight bits of a word, one to a byte. */
static uint64_t spread(uint64_t word)
{
    return ((word & 0x7f) * 0x0002040810204081 & 0x0101010101010101) | (word & 0x80) << 49;
}

/* Fills in the spellings of up to 64 positions, and returns which bits any of them has. */
static unsigned read_spellings(const jumble_letters *letters, uint64_t position, size_t count,
                               uint64_t eights[8])
{
    unsigned any = 0;
    for (unsigned bit = 0; letters && bit < JUMBLE_SPELLING_BITS; bit++) {
        if (letters->layers[bit].held == 0)
            continue;
        uint64_t word = jumble_layer_at(&letters->layers[bit], position) & jumble_low_mask(count);
        any |= (unsigned)(word != 0) << bit;
        for (size_t i = 0; word; i++, word >>= 8)
            eights[i] |= spread(word) << bit;
    }
    return any;
}

/* Spells symbols of two planes, four to a look-up. `eights` has a 1 in each byte of lower case. */
static void spell_planes(const jumble_text *text, uint64_t offset, size_t count,
                         const uint64_t eights[8], uint8_t *out)
{
    const uint32_t *fours = text->spellings.fours;
    uint64_t lows = jumble_word_at(text->planes[0].words, offset);
    uint64_t highs = text->axes > 1 ? jumble_word_at(text->planes[1].words, offset) : 0;
    for (size_t at = 0; at < count; at += 8, lows >>= 8, highs >>= 8) {
        uint64_t eight = eights[at / 8] << 5 | fours[(lows & 15) | (highs & 15) << 4] |
                         (uint64_t)fours[(lows >> 4 & 15) | (highs & 0xf0)] << 32;
        if (count - at >= 8)
            memcpy(out + at, &eight, 8);
        else
            for (size_t i = at; i < count; i++, eight >>= 8)
                out[i] = (uint8_t)eight;
    }
}

static void spell_symbols(const jumble_text *text, const jumble_letters *letters, uint64_t position,
                          uint64_t offset, uint64_t length, uint8_t *out)
{
    for (uint64_t done = 0; done < length; done += 64) {
        size_t count = JUMBLE_MIN(length - done, 64);
        uint64_t eights[8] = {0};
        if (read_spellings(letters, position + done, count, eights) <= 1 &&
            jumble_text_is_planar(text)) {
            spell_planes(text, offset + done, count, eights, out + done);
            continue;
        }
        uint8_t room[64];
        const uint8_t *symbols = jumble_text_read(text, offset + done, room);
        for (size_t i = 0; i < count; i++)
            out[done + i] = jumble_spell(&text->spellings, symbols[i], ((uint8_t *)eights)[i]);
    }
}

static void spell_breaks(const jumble_text *text, const jumble_letters *letters, uint64_t position,
                         uint64_t length, uint8_t *out)
{
    memset(out, text->spellings.plain[JUMBLE_ANY_BREAK], length);
    for (uint64_t done = 0; done < length; done += 64) {
        size_t count = JUMBLE_MIN(length - done, 64);
        uint64_t eights[8] = {0};
        if (read_spellings(letters, position + done, count, eights) == 0)
            continue;
        for (size_t i = 0; i < count; i++)
            out[done + i] =
                jumble_spell(&text->spellings, JUMBLE_ANY_BREAK, ((uint8_t *)eights)[i]);
    }
}

static void reverse_complement(uint8_t *letters, uint64_t length, const uint8_t *changes)
{
    for (uint64_t left = 0, right = length; left < right--; left++) {
        uint8_t first = letters[left];
        uint8_t last = letters[right];
        letters[left] = last ^ changes[last];
        letters[right] = first ^ changes[first];
    }
}

static void spell(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                  bool reverse, char *letters)
{
    if (start == end)
        return;
    const jumble_letters *kept = text->letters;
    uint64_t base = kept ? kept->starts[record] : 0;
    uint8_t *out = (uint8_t *)letters;
    size_t next = record; /* which is right if every record is one run */
    if (jumble_text_offset(text, record, start, &next) == 0)
        next = 0;
    for (uint64_t at = start; at < end; next++) {
        const jumble_run *run = next < text->run_count ? &text->runs[next] : NULL;
        if (run &&
            (run->record < record || (run->record == record && run->start + run->length <= at)))
            continue;
        uint64_t from = run && run->record == record ? JUMBLE_MIN(run->start, end) : end;
        if (at < from) {
            spell_breaks(text, kept, base + at, from - at, out + (at - start));
            at = from;
        }
        if (run && at < end) {
            uint64_t length = JUMBLE_MIN(run->start + run->length, end) - at;
            spell_symbols(text, kept, base + at, run->offset + at - run->start, length,
                          out + (at - start));
            at += length;
        }
    }
    if (reverse) {
        bool is_rna = kept && jumble_layer_at(&kept->layers[JUMBLE_RNA_LAYER], record) & 1;
        reverse_complement(out, end - start, is_rna ? rna_changes : dna_changes);
    }
}

void jumble_text_letters(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                         bool reverse, char *letters)
{
    spell(text->source ? text->source : text, record, start, end, reverse, letters);
    uint8_t mask = text->spellings.plain[JUMBLE_ANY_BREAK];
    if (text->alphabet.code[mask] != JUMBLE_CODE_BREAK || text->skipped)
        mask = text->alphabet.code['*'] < JUMBLE_MAX_SYMBOLS ? ' ' : '*';
    for (uint64_t i = 0; text->is_masked && i < end - start; i++)
        if (text->spellings.table.code[(uint8_t)letters[i]] & JUMBLE_CODE_LOWER)
            letters[i] = (char)mask;
}

void jumble_text_quote(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                       char *bytes)
{
    uint64_t first = jumble_text_position(text, record, start);
    uint64_t count = jumble_text_position(text, record, end) - first;
    char *letters = bytes + (end - start - count); /* so each is read before it is overwritten */
    jumble_text_letters(text, record, first, first + count, false, letters);
    if (letters == bytes)
        return;
    const jumble_bits *kept = &text->skipped->kept;
    uint64_t at = text->skipped->starts[record] + start;
    const uint8_t *others = text->skipped->bytes.data + (at - jumble_bits_rank(kept, at));
    for (; bytes < letters; at++)
        *bytes++ = (char)(kept->words[at / 64] >> at % 64 & 1 ? *letters++ : *others++);
}

static bool append_case(jumble_bits *bits, const jumble_letters *letters, const jumble_run *run,
                        uint64_t length)
{
    for (uint64_t done = 0; done < length; done += 64) {
        uint64_t word = letters ? jumble_layer_at(&letters->layers[0],
                                                  letters->starts[run->record] + run->start + done)
                                : 0;
        if (!jumble_bits_append(bits, word, JUMBLE_MIN(length - done, 64)))
            return false;
    }
    return true;
}

bool jumble_text_lower_case(const jumble_text *text, jumble_bits *bits)
{
    const jumble_letters *letters = text->letters;
    *bits = (jumble_bits){0};
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        uint64_t own = jumble_run_own(text, run);
        if (!append_case(bits, letters, run, own) ||
            (own < run->length &&
             !append_case(bits, letters, jumble_first_run(text, run), run->length - own)))
            return false;
    }
    return jumble_bits_seal(bits);
}

const char *jumble_text_description(const jumble_text *text, uint64_t record)
{
    const jumble_notes *notes = text->descriptions;
    const jumble_note *note = jumble_notes_find(notes, record);
    return note && note->record == record ? jumble_note_text(notes, note) : NULL;
}

const char *jumble_text_file(const jumble_text *text, uint64_t record)
{
    const jumble_notes *notes = text->files;
    const jumble_note *note = jumble_notes_find(notes, record);
    return note && *jumble_note_text(notes, note) ? jumble_note_text(notes, note) : NULL;
}

/* Whether a character of the text could have been spelled in more than one way. */
static bool has_spellings(const jumble_text *text)
{
    bool has_breaks = text->size.symbols - text->copied < text->size.length;
    for (unsigned character = 0; character < 256; character++)
        if (text->spellings.of[character] &&
            (has_breaks || text->alphabet.code[character] != JUMBLE_CODE_BREAK))
            return true;
    return false;
}

bool jumble_text_has_case(const jumble_text *text)
{
    for (unsigned character = 'a'; character <= 'z'; character++)
        if (text->spellings.table.code[character] & JUMBLE_CODE_LOWER)
            return true;
    return false;
}

#define OLD "records that Jumble 1.0 added have "
#define REMEDY ": add the dataset again from its files"

static const char *lost_letters(const jumble_text *text)
{
    const char *name = text->alphabet.name;
    bool is_lacking = jumble_text_lacking(text, JUMBLE_EXTRA_OF_LETTERS) > 0;
    if (text->spellings.is_gc)
        return is_lacking ? "alphabet gc keeps only W for A or T, and S for G or C, and " OLD
                            "no letter case, and N for every break" REMEDY ", with alphabet dna"
                          : "alphabet gc keeps only W for A or T, and S for G or C: use alphabet "
                            "dna to keep the bases";
    if (!is_lacking || !has_spellings(text))
        return NULL;
    if (strcmp(name, "dna") == 0)
        return OLD "no letter case, T for U, and N for every IUPAC code or other break" REMEDY;
    if (strcmp(name, "protein") == 0)
        return OLD "no letter case, and X for every break" REMEDY;
    return OLD "no letter case, the first character of its class for each symbol, and one "
               "character for every break" REMEDY;
}

const char *jumble_text_loss(const jumble_text *text, jumble_loss what)
{
    if (what == JUMBLE_LOST_LETTERS)
        return lost_letters(text);
    if (jumble_text_lacking(text, (jumble_extra)what) == 0)
        return NULL;
    if (what == JUMBLE_LOST_FILES)
        return "records were added without the name of their file, as Jumble 1.0 adds them" REMEDY;
    /* A file of bytes or of letters has no headers. */
    return jumble_alphabet_is_raw(&text->alphabet) || text->skipped
               ? NULL
               : "records were added without their descriptions, as Jumble 1.0 adds them" REMEDY;
}
