/* What a text keeps of its files besides the symbols. */
#ifndef JUMBLE_TEXT_LETTERS_H
#define JUMBLE_TEXT_LETTERS_H

#include "text/text.h"

/* Writes the characters of a record from `start` up to `end` as they were added, or their reverse
 * complement. They lie within the record, and may hold breaks. A record with U and no T is RNA, and
 * pairs A with U. On gc the symbols are W and S. Where the text lacks the letters, each character
 * is the one that text/spelling.h spells 0. Those that a guise masks are its plain break. */
void jumble_text_letters(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                         bool reverse, char *letters);

/* The same between two places (text/skipped.h), and forward: so with the bytes that are skipped. */
void jumble_text_quote(const jumble_text *text, uint64_t record, uint64_t start, uint64_t end,
                       char *bytes);

/* Whether its alphabet takes any letter in both cases. */
bool jumble_text_has_case(const jumble_text *text);

/* Makes the sealed bit vector of the offsets whose letters were in lower case. The caller frees it,
 * also on failure. */
JUMBLE_MUST_CHECK bool jumble_text_lower_case(const jumble_text *text, jumble_bits *bits);

/* These live as long as the text, and are NULL if there is none. Records of one file that are
 * neighbours give the same pointer. */
const char *jumble_text_description(const jumble_text *text, uint64_t record);
const char *jumble_text_file(const jumble_text *text, uint64_t record);

typedef enum jumble_loss {
    JUMBLE_LOST_LETTERS = JUMBLE_EXTRA_OF_LETTERS,
    JUMBLE_LOST_DESCRIPTIONS = JUMBLE_EXTRA_OF_DESCRIPTIONS,
    JUMBLE_LOST_FILES = JUMBLE_EXTRA_OF_FILES
} jumble_loss;

/* NULL if the text has this of every record. Else a warning: what is missing, and what to do. */
const char *jumble_text_loss(const jumble_text *text, jumble_loss what);

#endif
