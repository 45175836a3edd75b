/* PLACEHOLDER */
#include "text/letters.h"

void jumble_text_letters(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                         bool reverse, char *letters)
{
    size_t run = 0;
    for (uint64_t at = start; at < end; at++) {
        uint64_t offset = jumble_text_offset(text, record, at, &run);
        char label[JUMBLE_ALPHABET_TEXT_SIZE] = "N";
        unsigned symbol = jumble_text_symbol(text, offset);
        if (jumble_text_offset(text, record, at + 1, &run) > offset)
            jumble_alphabet_label(&text->alphabet, reverse ? 3 - symbol : symbol, label);
        letters[reverse ? end - 1 - at : at - start] = *label;
    }
}

const char *jumble_text_description(const jumble_text *text, uint64_t record)
{
    (void)text, (void)record;
    return NULL;
}

const char *jumble_text_file(const jumble_text *text, uint64_t record)
{
    (void)text, (void)record;
    return NULL;
}

const char *jumble_text_loss(const jumble_text *text, jumble_loss what)
{
    (void)text, (void)what;
    return "only the symbols are kept";
}
