/* Taking the sequence, and nothing else, from the lines of a record. */
#ifndef JUMBLE_FORMATS_SEQUENCES_CONTENT_H
#define JUMBLE_FORMATS_SEQUENCES_CONTENT_H

#include "formats/sequences/notation.h"
#include "formats/sequences/parser.h"
#include "formats/sequences/positions.h"
#include "formats/sequences/residues.h"

/* For each record, set the first three, and zero the rest. */
struct content {
    bool has_header;       /* or a name from elsewhere */
    bool stands_alone;     /* it is a line of a list, which is begun only if it has sequence */
    uint64_t first_length; /* of the file's first record, as all have in an alignment; or 0 */
    uint64_t length;
    uint64_t skipped_lines; /* of words */
    uint64_t skipped_size;
    struct notation notation;
    struct positions positions;
};

bool content_is_bare_otherwise(const struct content *content, const struct parser *parser,
                               struct span line);

/* Whether a line is nothing but sequence, as nearly all are. Such a line needs no content_take. */
static inline bool content_is_bare(const struct content *content, const struct parser *parser,
                                   struct span line)
{
    if (content->notation.kind != NOTATION_NONE)
        return false;
    return (line.size > 3 && residue_kind(line.text[0]) & residue_kind(line.text[1]) & ALL_BASES &&
            residues_are_bases(line)) ||
           content_is_bare_otherwise(content, parser, line);
}

/* Counts so many characters that have been written after the batch's last. */
static inline jumble_status content_add(struct content *content, struct parser *parser,
                                        uint64_t number, size_t size)
{
    JUMBLE_TRY(content->stands_alone && content->length == 0
                   ? parser_add_numbered_record(parser, number)
                   : parser_begin_characters(parser, number));
    parser->batch.characters.size += size;
    content->length += size;
    return JUMBLE_OK;
}

static inline jumble_status content_take_bare(struct content *content, struct parser *parser,
                                              struct span line, uint64_t number)
{
    uint8_t *out = jumble_buffer_room(&parser->batch.characters, line.size);
    if (!out)
        return JUMBLE_NO_MEMORY(parser->error);
    memcpy(out, line.text, line.size);
    return content_add(content, parser, number, line.size);
}

/* Adds the sequence of a line to the batch. The line has no blanks at its start. `after` is the
 * text that follows it, from the start of the next line. */
jumble_status content_take(struct content *content, struct parser *parser, struct span line,
                           uint64_t number, struct span after);
/* Adds a text as it is, but for its blanks. */
jumble_status content_take_words(struct content *content, struct parser *parser, struct span text,
                                 uint64_t number);
/* Fails if the record has ended within a code of three letters. */
jumble_status content_finish(const struct content *content, const struct parser *parser,
                             uint64_t number);

/* All of that for the cell of a table, whose record has been started. */
jumble_status content_take_cell(struct parser *parser, struct span cell, uint64_t line);

#endif
