/* The extras of a text in memory: how its characters were spelled, and notes on its records.
 * Nothing here knows the text. text/letters.h reads them together with it. */
#ifndef JUMBLE_TEXT_EXTRAS_H
#define JUMBLE_TEXT_EXTRAS_H

#include "base/memory.h"
#include "text/layer.h"
#include "text/spelling.h"

#define JUMBLE_EXTRAS 3
#define JUMBLE_RNA_LAYER JUMBLE_SPELLING_BITS

/* The spelling of every position. Here the records lie end to end, with their breaks. */
typedef struct jumble_letters {
    uint64_t lacking; /* records that were stored without theirs, and are all spelled 0 */
    /* One per bit of a spelling. The last has a bit per record: whether it has U and no T. */
    jumble_layer layers[JUMBLE_SPELLING_BITS + 1];
    uint64_t *starts; /* [records] */
    size_t records;
    size_t capacity;
    unsigned seen;  /* the flags of the last record's codes */
    unsigned carry; /* the spelling that the last position was given */
} jumble_letters;

JUMBLE_MUST_CHECK bool jumble_letters_add_record(jumble_letters *letters, uint64_t start);
/* Keeps the spelling of up to 64 characters that each take a position. `seen` is the union of
 * their codes. */
JUMBLE_MUST_CHECK bool jumble_letters_add(jumble_letters *letters,
                                          const jumble_spellings *spellings, uint64_t position,
                                          const uint8_t *characters, size_t count, unsigned seen);
JUMBLE_MUST_CHECK bool jumble_letters_end_record(jumble_letters *letters);
uint64_t jumble_letters_bytes(const jumble_letters *letters); /* accepts NULL */
void jumble_letters_free(jumble_letters *letters);            /* likewise */

typedef struct jumble_note {
    uint64_t record;
    uint64_t text; /* where it starts in `texts` */
} jumble_note;

/* A description is a note on one record. A file's name holds until the next note. */
typedef struct jumble_notes {
    uint64_t lacking;   /* records that were stored without theirs */
    jumble_note *items; /* [count], by record */
    size_t count;
    size_t capacity;
    jumble_buffer texts; /* each ends in a NUL */
} jumble_notes;

/* Adds a note, or lengthens the last if that is on the same record. */
JUMBLE_MUST_CHECK bool jumble_notes_add(jumble_notes *notes, uint64_t record, const char *text,
                                        size_t size);
/* The last note on this record or an earlier one, or NULL. It accepts NULL. */
const jumble_note *jumble_notes_find(const jumble_notes *notes, uint64_t record);
uint64_t jumble_notes_bytes(const jumble_notes *notes); /* accepts NULL */
void jumble_notes_free(jumble_notes *notes);            /* likewise */

static inline const char *jumble_note_text(const jumble_notes *notes, const jumble_note *note)
{
    return (const char *)notes->texts.data + note->text;
}

#endif
