/* What the readers of a file of queries share. */
#ifndef JUMBLE_FORMATS_QUERIES_QUERY_FILE_H
#define JUMBLE_FORMATS_QUERIES_QUERY_FILE_H

#include "formats/queries/spellings.h"
#include "formats/sheets/sheet.h"
#include "query/screen/rule.h"

struct query_file {
    const char *name; /* for messages */
    const jumble_alphabet *alphabet;
    const char *ignored_columns; /* comma-separated headings or numbers, or NULL */
    const jumble_read_options *options;
    const struct jumble_dialect *dialect; /* or NULL */
    bool has_rules;                       /* of screen, in place of queries */
    const struct sheet *sheet;
};

static inline jumble_status query_file_check(const struct query_file *file, const char *text,
                                             jumble_error *error)
{
    return (file->has_rules ? jumble_rule_check
                            : jumble_query_check_in)(file->alphabet, file->dialect, text, error);
}

/* Appends a text as the language has it, and a NUL. Rules have no other spellings. */
static inline bool query_file_spell(const struct query_file *file, struct span text,
                                    jumble_buffer *query)
{
    return file->has_rules ? jumble_buffer_append(query, text.text, text.size) &&
                                 jumble_buffer_append(query, "", 1)
                           : spelling_append(file->alphabet, text, query);
}

#endif
