/* What the parsers of FASTA, plain text and FASTQ share: the open file, and the batch they fill. */
#ifndef JUMBLE_FORMATS_SEQUENCES_PARSER_H
#define JUMBLE_FORMATS_SEQUENCES_PARSER_H

#include <inttypes.h>

#include "formats/input/blanks.h"
#include "formats/input/lines.h"
#include "formats/sequences/names.h"

#define BAD_LINE(parser, line, format, ...)                                                        \
    BAD_FILE((parser)->error, "%s, line %" PRIu64 ": " format, (parser)->file, line, __VA_ARGS__)

/* The kinds of warning that one reader gives only a few times. */
enum remark {
    REMARK_WORDS,
    REMARK_RECORD,
    REMARK_KIND,
    /* Each of the others is given once. */
    REMARK_POSITIONS,
    REMARK_RULER,
    REMARK_OLIGO,
    REMARK_PEPTIDE,
    REMARK_TRIPLETS,
    REMARK_IDENTIFIED,
    REMARK_TRANSLATED,
    REMARKS
};

#define PARSER_REMARK(parser, kind, line, format, ...)                                             \
    do {                                                                                           \
        if (parser_may_remark(parser, kind))                                                       \
            options_warn((parser)->names.options, "%s, line %" PRIu64 ": " format, (parser)->file, \
                         line, __VA_ARGS__);                                                       \
    } while (0)

/* What the user says of tables. Each text is the parser's own copy, or NULL. */
struct table_options {
    char *sequence_columns;
    char *name_column;
    char *sheets;
    bool has_read_table;
    bool has_read_workbook;
};

struct parser {
    const jumble_alphabet *alphabet; /* NULL if it is guessed */
    const jumble_alphabet *guessed;  /* once it has been */
    const char *stated_alphabet;     /* by a file, for the guess, or NULL */
    const char *breaks;              /* that the user gave, or NULL */
    bool one_per_line;
    struct table_options table;
    uint64_t remarks[REMARKS];
    jumble_buffer stated_header; /* room for one that a format of fields makes */
    struct record_names names;
    struct sequence_batch batch;
    jumble_error *error;
    bool describes;       /* whether descriptions are kept */
    bool has_description; /* the latest header has, so far */
    jumble_buffer blanks; /* after that text, which count only if more follows */

    /* Of the open file. */
    const char *file;
    struct byte_input *bytes;
    struct line_input *lines; /* on those bytes, or NULL if they are not read as text */
    const char *declined;     /* what a member is, if it is to be skipped */
    bool is_vouched;          /* it is a member whose lines look like sequence */
    bool has_record;
    bool has_title;
    uint64_t header_line; /* the latest; 0 before the first */
};

/* The alphabet, given or guessed, or NULL while it is unknown. */
static inline const jumble_alphabet *parser_alphabet(const struct parser *parser)
{
    return parser->alphabet ? parser->alphabet : parser->guessed;
}

/* Counts a warning, and says whether it is among those that are shown. */
bool parser_may_remark(struct parser *parser, enum remark kind);

/* Whether the user's own alphabet claims a character that would otherwise be syntax. */
bool parser_is_claimed(const struct parser *parser, char character);

static inline bool parser_is_comment(const struct parser *parser, char first)
{
    return (first == ';' || first == '#') && !parser_is_claimed(parser, first);
}

/* Starts a record. The line starts with the '>' or '@' of its header. */
jumble_status parser_add_record(struct parser *parser, const struct line *header);
/* Starts a record that is named by its number. */
jumble_status parser_add_numbered_record(struct parser *parser, uint64_t line);
jumble_status parser_begin_slowly(struct parser *parser, uint64_t line);

/* Call it before adding characters to the batch. In a file without a header, it starts the record
 * that is named after the file. */
static inline jumble_status parser_begin_characters(struct parser *parser, uint64_t line)
{
    struct sequence_batch *batch = &parser->batch;
    if (!parser->has_record || batch->origin_count == batch->origin_capacity)
        return parser_begin_slowly(parser, line);
    batch->origins[batch->origin_count++] =
        (struct origin){batch->characters.size, parser->file, line, NO_NAME};
    return JUMBLE_OK;
}

/* Keeps what follows the name in a header, without the blanks at its ends. Give it each fragment
 * as it was read, after the record has been started. */
jumble_status parser_describe(struct parser *parser, struct line line);
/* Warns, once for each file, of text before the first header, which starts with `mark`. */
void parser_skip_title(struct parser *parser, uint64_t line, char mark);
void parser_warn(const struct parser *parser, uint64_t line, const char *message);

/* For a file that has given no record, and is `what`, such as "a Word file". A member of an archive
 * is named and skipped, and any other file is an error. Read no more of it. */
jumble_status parser_decline(struct parser *parser, const char *what);

static inline void line_skip(struct line *line, size_t size)
{
    line->text += size;
    line->size -= size;
}

#endif
