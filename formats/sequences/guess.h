/* Guessing the alphabet of sequence files, and saying so when the guess or a record is in doubt. */
#ifndef JUMBLE_FORMATS_SEQUENCES_GUESS_H
#define JUMBLE_FORMATS_SEQUENCES_GUESS_H

#include "formats/sequences/parser.h"

/* Start from all zeros. */
struct guess {
    bool watches; /* for records of the other kind, since the user has not chosen the alphabet */
    uint64_t records; /* that were judged */
    /* A record that the last batch left without enough letters to judge. */
    bool is_waiting;
    uint64_t line;
    char name[201];
};

/* From the sample in the parser's batch. `file` names the input in messages. */
jumble_status guess_alphabet(struct guess *guess, struct parser *parser, const char *file,
                             jumble_alphabet *alphabet);
/* Fails if the batch has a character outside the alphabet. Warns of records of the other kind. */
jumble_status guess_check(struct guess *guess, struct parser *parser,
                          const jumble_alphabet *alphabet);

#endif
