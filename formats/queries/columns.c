#include "formats/queries/columns.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "formats/sheets/choice.h"

#define MAX_LISTED 200 /* bytes of headings in a warning */
#define MAX_SPELLED 20 /* letters in a suggested class */

static bool same_heading(const jumble_alphabet *alphabet, struct span a, struct span b)
{
    if (a.size == 1 && b.size == 1 && jumble_alphabet_is_raw(alphabet))
        return *a.text == *b.text;
    return a.size == b.size && strncasecmp(a.text, b.text, a.size) == 0;
}

/* Marks the columns that an item of --ignore-columns names: by heading, or else by number. */
static void ignore(struct columns *columns, const struct query_file *file, const struct row *header,
                   struct span item)
{
    bool found = false;
    for (size_t column = 0; column < columns->count; column++) {
        if (same_heading(file->alphabet, header_cell(header, column), item)) {
            columns->at[column].heading = HEADING_OTHER;
            found = true;
        }
    }
    uint64_t number;
    if (found)
        return;
    if (jumble_parse_whole(item.text, item.size, &number) && number >= 1 &&
        number <= columns->count) {
        columns->at[number - 1].heading = HEADING_OTHER;
        return;
    }
    options_warn(file->options, "%s has no column '%.*s' to ignore", file->name, SPAN_SHOWN(item));
}

static void ignore_listed(struct columns *columns, const struct query_file *file,
                          const struct row *header)
{
    for (const char *at = file->ignored_columns; at;) {
        struct span item = choice_next(&at);
        if (item.size > 0)
            ignore(columns, file, header, item);
    }
}

static jumble_status refuse_accident(const struct query_file *file, const struct row *header,
                                     size_t column, jumble_error *error)
{
    struct span heading = header_cell(header, column);
    bool raw = jumble_alphabet_is_raw(file->alphabet);
    char joined[2 * MAX_SPELLED + 1];
    size_t used = 0;
    for (size_t i = 0; i < heading.size && i < MAX_SPELLED; i++) {
        uint8_t character = (uint8_t)heading.text[i];
        if (!isalnum(character))
            continue;
        joined[used++] = (char)(raw ? character : toupper(character));
        joined[used++] = '+';
    }
    joined[used > 0 ? used - 1 : 0] = '\0';
    return BAD_CELL(error, file, header, column,
                    "the header '%.*s' happens to spell a class of alphabet %s: join its letters "
                    "with + to count it (%s), or pass --ignore-columns '%.*s'",
                    SPAN_SHOWN(heading), file->alphabet->name, joined, SPAN_SHOWN(heading));
}

/* Whether a heading such as "C;G" is really several, with another separator between them. */
static bool hides_terms(const struct query_file *file, struct span heading)
{
    size_t parts = 0;
    size_t start = 0;
    for (size_t at = 0; at <= heading.size; at++) {
        if (at < heading.size && !strchr(CELL_SEPARATORS, heading.text[at]))
            continue;
        char term[HEADING_TERM_SIZE];
        struct span part = span_trimmed((struct span){heading.text + start, at - start});
        enum heading meaning = heading_read(file, part, term);
        if (!heading_is_term(meaning) && meaning != HEADING_ID && meaning != HEADING_NAME)
            return false;
        parts++;
        start = at + 1;
    }
    return parts > 1;
}

static jumble_status read_column(struct column *out, const struct query_file *file,
                                 const struct row *header, size_t column, jumble_error *error)
{
    char term[HEADING_TERM_SIZE];
    struct span heading = header_cell(header, column);
    out->heading = heading_read(file, heading, term);
    if (out->heading == HEADING_ACCIDENT)
        return refuse_accident(file, header, column, error);
    if (out->heading == HEADING_OTHER && !header->cells[column].quoted &&
        hides_terms(file, heading))
        return BAD_CELL(error, file, header, column,
                        "the header mixes separators in '%.*s': use one kind", SPAN_SHOWN(heading));
    if (!heading_is_term(out->heading))
        return JUMBLE_OK;
    out->term = strdup(term);
    if (!out->term)
        return JUMBLE_NO_MEMORY(error);
    if (out->heading != HEADING_CLASS)
        return JUMBLE_OK;
    out->members = malloc(sizeof *out->members);
    if (!out->members)
        return JUMBLE_NO_MEMORY(error);
    jumble_error cause;
    if (jumble_class_parse(file->alphabet, term, strlen(term), out->members, &cause) != JUMBLE_OK)
        return BAD_CELL(error, file, header, column,
                        "%s; to leave the column out, pass --ignore-columns '%.*s'", cause.message,
                        SPAN_SHOWN(heading));
    return JUMBLE_OK;
}

static bool is_repeat(const struct column *a, const struct column *b)
{
    if (a->heading != b->heading)
        return false;
    if (a->members)
        return memcmp(a->members, b->members, sizeof *a->members) == 0;
    return !a->term || strcmp(a->term, b->term) == 0;
}

static jumble_status check_unique(const struct columns *columns, const struct query_file *file,
                                  const struct row *header, size_t column, jumble_error *error)
{
    const struct column *last = &columns->at[column];
    if (last->heading == HEADING_EMPTY || last->heading == HEADING_OTHER)
        return JUMBLE_OK;
    for (size_t before = 0; before < column; before++) {
        if (is_repeat(last, &columns->at[before]))
            return BAD_CELL(error, file, header, column,
                            "'%.*s' repeats column %zu ('%.*s'): remove one, or pass "
                            "--ignore-columns %zu",
                            SPAN_SHOWN(header_cell(header, column)), before + 1,
                            SPAN_SHOWN(header_cell(header, before)), column + 1);
    }
    return JUMBLE_OK;
}

static void list_ignored(char listed[2 * MAX_LISTED], struct span heading)
{
    size_t used = strlen(listed);
    if (used < MAX_LISTED)
        snprintf(listed + used, MAX_LISTED, "%s'%.*s'", used ? ", " : "", SPAN_SHOWN(heading));
    else if (listed[used - 1] == '\'')
        snprintf(listed + used, 2 * MAX_LISTED - used, " and more");
}

/* A name is the label only where there is no id. */
static void choose_label(struct columns *columns, const struct row *header,
                         char listed[2 * MAX_LISTED])
{
    bool has_id = false;
    for (size_t column = 0; column < columns->count; column++)
        has_id |= columns->at[column].heading == HEADING_ID;
    for (size_t column = 0; column < columns->count; column++) {
        enum heading *heading = &columns->at[column].heading;
        if (*heading == HEADING_NAME && has_id)
            list_ignored(listed, header_cell(header, column));
        if (*heading == HEADING_NAME)
            *heading = has_id ? HEADING_OTHER : HEADING_ID;
        if (*heading != HEADING_EMPTY)
            columns->named = column + 1;
        if (*heading == HEADING_ID || heading_is_term(*heading))
            columns->used = column + 1;
    }
}

jumble_status columns_read(struct columns *columns, const struct query_file *file,
                           const struct row *header, jumble_error *error)
{
    columns->at = jumble_allocate(header->count, sizeof *columns->at);
    if (!columns->at)
        return JUMBLE_NO_MEMORY(error);
    columns->count = header->count;
    ignore_listed(columns, file, header);
    char listed[2 * MAX_LISTED] = "";
    bool has_term = false;
    bool has_count = false;
    for (size_t column = 0; column < columns->count; column++) {
        struct column *next = &columns->at[column];
        if (next->heading == HEADING_OTHER)
            continue;
        JUMBLE_TRY(read_column(next, file, header, column, error));
        JUMBLE_TRY(check_unique(columns, file, header, column, error));
        if (next->heading == HEADING_OTHER)
            list_ignored(listed, header_cell(header, column));
        has_term |= heading_is_term(next->heading);
        has_count |= heading_is_term(next->heading) && next->heading != HEADING_LENGTH;
    }
    choose_label(columns, header, listed);
    if (*listed) {
        options_warn(file->options, "%s, line %" PRIu64 ": these columns are ignored: %s%s",
                     file->name, header->cells[0].line, listed,
                     has_term && !has_count && !file->has_rules
                         ? "; so each row matches every window of its lengths"
                         : "");
    }
    if (!has_term)
        return BAD_CELL(error, file, header, 0, "%s",
                        "the header has nothing to ask: name a column query, len, like, or a class "
                        "such as A, GC or Q+N");
    return JUMBLE_OK;
}

void columns_free(struct columns *columns)
{
    for (size_t column = 0; column < columns->count; column++) {
        free(columns->at[column].term);
        free(columns->at[column].members);
    }
    free(columns->at);
}
