/* Neither form has an equals sign, and both start with a letter or a mark, so neither is a query of
 * the language. */
#include "formats/queries/spellings.h"

#include <ctype.h>

#include "formats/input/span.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"

#define MOST_JUDGED 512

static bool is_named(const jumble_alphabet *alphabet, const char *name)
{
    return strcmp(alphabet->name, name) == 0;
}

/* Blanks may part codons or blocks of ten, but two sequences on a line are not one. */
static bool has_blocks(struct span text)
{
    size_t first = word_size(text.text, text.size);
    for (size_t at = first, size = first; at < text.size; at += size) {
        if (size != first || (first != 3 && first != 10))
            return false;
        at += leading_blanks(text.text + at, text.size - at);
        size = word_size(text.text + at, text.size - at);
        if (size > first)
            return false;
    }
    return true;
}

bool spelling_is_sequence(const jumble_alphabet *alphabet, struct span text)
{
    char letters[MOST_JUDGED];
    if (text.size == 0 || jumble_alphabet_is_raw(alphabet) || memchr(text.text, '=', text.size))
        return false;
    text.size = JUMBLE_MIN(text.size, MOST_JUDGED);
    size_t size = notation_strip(alphabet, text, letters);
    bool has_notation =
        size < text.size && size < copy_words(text.text, text.size, (char[MOST_JUDGED]){0});
    size -= size > 1 && letters[size - 1] == '*';
    unsigned kind = residues_kind((struct span){letters, size});
    size_t symbols = 0;
    for (size_t i = 0; i < size; i++)
        symbols += alphabet->code[(uint8_t)letters[i]] < JUMBLE_MAX_SYMBOLS;
    if (size == 0 || !(kind & ALL_UNGAPPED) || !(has_notation || has_blocks(text)))
        return false;
    /* Most words spell a protein, so one counts only in capitals. */
    if (is_named(alphabet, "protein"))
        return kind & ALL_CAPITALS || (kind & ALL_SMALL && size > LONGEST_WORD);
    return symbols == size || (size >= 4 && (kind & ALL_CAPITALS || 4 * symbols >= 3 * size));
}

bool spelling_append_sequence(const jumble_alphabet *alphabet, struct span text,
                              jumble_buffer *query)
{
    char *out = (char *)jumble_buffer_room(query, text.size + 1);
    if (!out)
        return false;
    size_t size = notation_strip(alphabet, text, out);
    query->size += size - (size > 1 && out[size - 1] == '*' && is_named(alphabet, "protein"));
    return true;
}

static size_t run_of(struct span text, size_t at, int (*is_kind)(int))
{
    size_t end = at;
    while (end < text.size && (uint8_t)text.text[end] < 0x80 && is_kind(text.text[end]))
        end++;
    return end - at;
}

static size_t skip(struct span text, size_t at, const char *marks)
{
    for (size_t size; at < text.size; at += size)
        if ((size = strchr(marks, text.text[at]) ? 1
                                                 : blank_size(text.text + at, text.size - at)) == 0)
            break;
    return at;
}

/* Writes A27 G21, A27G21 or A:27, G:21 as A=27,G=21, and returns the size. It returns 0 for another
 * text, and for a lone A27, which is as likely a well or a name. */
static size_t write_counts(struct span text, char *out)
{
    size_t used = 0;
    size_t terms = 0;
    for (size_t at = 0; at < text.size; terms++) {
        size_t letters = run_of(text, at, isalpha);
        struct span symbol = {text.text + at, letters};
        at = skip(text, at + letters, ":");
        size_t digits = run_of(text, at, isdigit);
        if (digits == 0 || (letters != 1 && !span_is(symbol, "AT") && !span_is(symbol, "GC")))
            return 0;
        char *next = mempcpy(out + used, symbol.text, letters);
        *next++ = '=';
        next = mempcpy(next, text.text + at, digits);
        *next++ = ',';
        used = (size_t)(next - out);
        at = skip(text, at + digits, ",;");
    }
    return terms > 1 ? used - 1 : 0;
}

bool spelling_append(const jumble_alphabet *alphabet, struct span text, jumble_buffer *query)
{
    bool is_foreign =
        text.size > 0 && !memchr(text.text, '=', text.size) && !jumble_alphabet_is_raw(alphabet);
    size_t size = 0;
    if (is_foreign && spelling_is_sequence(alphabet, text))
        return jumble_buffer_append(query, "like=", 5) &&
               spelling_append_sequence(alphabet, text, query) &&
               jumble_buffer_append(query, "", 1);
    if (is_foreign) {
        char *out = (char *)jumble_buffer_room(query, 2 * text.size);
        if (!out)
            return false;
        query->size += size = write_counts(text, out);
    }
    return (size > 0 || jumble_buffer_append(query, text.text, text.size)) &&
           jumble_buffer_append(query, "", 1);
}
