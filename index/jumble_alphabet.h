/* Alphabets: which characters are which symbol, and which ones break a sequence. */
#ifndef JUMBLE_ALPHABET_H
#define JUMBLE_ALPHABET_H

#include "jumble_types.h"

#ifdef __cplusplus
extern "C" {
#endif

#define JUMBLE_MAX_SYMBOLS 256
#define JUMBLE_ALPHABET_TEXT_SIZE 256

/* What a character is when it is not a symbol. Each is one bit above the symbol numbers. */
enum {
    JUMBLE_CODE_BREAK = 0x100,  /* takes a position, and no window holds it */
    JUMBLE_CODE_SPACE = 0x200,  /* ignored */
    JUMBLE_CODE_FOREIGN = 0x400 /* an error */
};

/* A plain value: copy it freely. */
typedef struct jumble_alphabet {
    uint32_t size;                          /* d, the number of symbols */
    uint16_t code[256];                     /* per character: its symbol, or a JUMBLE_CODE_* */
    char name[JUMBLE_ALPHABET_TEXT_SIZE];   /* as given to jumble_alphabet_init */
    char breaks[JUMBLE_ALPHABET_TEXT_SIZE]; /* likewise */
} jumble_alphabet;

/* A set of symbols. */
typedef struct jumble_class {
    bool has[JUMBLE_MAX_SYMBOLS];
} jumble_class;

/* `name` is dna, gc, protein, binary, bytes, letters, or comma-separated classes such as "AG,CT".
 * On letters, windows and places count only letters, while rows and RPCs have the file's positions.
 * `breaks` lists further break characters, and may be NULL. */
JUMBLE_MUST_CHECK jumble_status jumble_alphabet_init(jumble_alphabet *alphabet, const char *name,
                                                     const char *breaks, jumble_error *error);

/* The name of the alphabet that a sample of sequence characters fits, or NULL if none does. */
const char *jumble_alphabet_guess(const uint8_t *sample, size_t size);

/* Whether this is `bytes`, in which every byte stands for itself. */
bool jumble_alphabet_is_raw(const jumble_alphabet *alphabet);

/* Writes how queries spell a symbol: "A", "GC" or "%41". */
void jumble_alphabet_label(const jumble_alphabet *alphabet, uint32_t symbol,
                           char label[JUMBLE_ALPHABET_TEXT_SIZE]);

/* Parses `size` characters such as "GC" or "G+C". They must make up whole symbols. */
JUMBLE_MUST_CHECK jumble_status jumble_class_parse(const jumble_alphabet *alphabet,
                                                   const char *text, size_t size,
                                                   jumble_class *members, jumble_error *error);

/* Counts the symbols of `size` characters of a query into counts[0..d). */
JUMBLE_MUST_CHECK jumble_status jumble_alphabet_tally(const jumble_alphabet *alphabet,
                                                      const char *text, size_t size,
                                                      uint64_t *counts, jumble_error *error);

#ifdef __cplusplus
}
#endif
#endif
