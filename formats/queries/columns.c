#include "formats/queries/columns.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "formats/sequences/table_words.h"
#include "formats/sheets/choice.h"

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
        struct term term;
        struct span part = span_trimmed((struct span){heading.text + start, at - start});
        enum heading meaning = heading_read(file, part, &term);
        if (!heading_is_term(meaning) && meaning != HEADING_ID && meaning != HEADING_NAME)
            return false;
        parts++;
        start = at + 1;
    }
    return parts > 1;
}

/* What the header has, which bears on the meaning of its other columns. */
struct company {
    bool has_sequence;
    bool has_class;
    bool has_mass;
    bool has_mz;
    bool has_z;
};

static struct company company_of(const struct columns *columns, const struct query_file *file,
                                 const struct row *header)
{
    struct company company = {0};
    for (size_t column = 0; column < columns->count; column++) {
        struct term term;
        if (columns->at[column].heading == HEADING_OTHER)
            continue;
        enum heading heading = heading_read(file, header_cell(header, column), &term);
        company.has_sequence |= heading == HEADING_SEQUENCE;
        company.has_class |= heading == HEADING_CLASS;
        company.has_mass |= heading == HEADING_MEASURE && strcmp(term.name, "mass") == 0;
        company.has_mz |= heading == HEADING_MEASURE && strcmp(term.name, "mz") == 0;
        company.has_z |= heading == HEADING_MEASURE && strcmp(term.name, "z") == 0;
    }
    return company;
}

static jumble_status read_members(struct column *out, const struct query_file *file,
                                  const struct row *header, size_t column, jumble_error *error)
{
    jumble_class members;
    jumble_error cause;
    size_t size = strlen(out->term) - (out->kind == AMOUNT_SHARE);
    if (jumble_class_parse(file->alphabet, out->term, size, &members, &cause) != JUMBLE_OK)
        return out->heading != HEADING_CLASS
                   ? JUMBLE_OK
                   : BAD_CELL(error, file, header, column,
                              "%s; to leave the column out, pass --ignore-columns '%.*s'",
                              cause.message, SPAN_SHOWN(header_cell(header, column)));
    if (!(out->members = malloc(sizeof *out->members)))
        return JUMBLE_NO_MEMORY(error);
    *out->members = members;
    return JUMBLE_OK;
}

static jumble_status read_column(struct column *out, const struct query_file *file,
                                 const struct row *header, size_t column, struct company company,
                                 jumble_error *error)
{
    struct term term;
    struct span heading = header_cell(header, column);
    out->heading = heading_read(file, heading, &term);
    /* A list of peptides comes with many columns, and most words spell a class of proteins. */
    if (out->heading == HEADING_ACCIDENT && company.has_sequence && !company.has_class)
        out->heading = HEADING_OTHER;
    if (out->heading == HEADING_ACCIDENT)
        return refuse_accident(file, header, column, error);
    if (out->heading == HEADING_OTHER && !header->cells[column].quoted &&
        hides_terms(file, heading))
        return BAD_CELL(error, file, header, column,
                        "the header mixes separators in '%.*s': use one kind", SPAN_SHOWN(heading));
    if (!heading_is_term(out->heading))
        return JUMBLE_OK;
    bool is_z = company.has_mz && !company.has_z && span_is(heading, "charge");
    if (company.has_mass && !company.has_mz && !company.has_sequence && !file->has_rules &&
        span_is(heading, "charge"))
        options_warn(file->options,
                     "%s: beside mass, the column '%.*s' limits K + R - D - E. If it is an ion's "
                     "charge, pass --ignore-columns '%.*s', or head the masses mz if they are m/z",
                     file->name, SPAN_SHOWN(heading), SPAN_SHOWN(heading));
    *out = (struct column){.heading = out->heading,
                           .term = strdup(is_z ? "z" : term.name),
                           .bound = term.bound,
                           .kind = term.kind,
                           .is_loose = term.is_loose && (!file->has_rules || term.bound ||
                                                         out->heading == HEADING_LENGTH),
                           .is_order = term.is_order,
                           .partner = column};
    if (!out->term)
        return JUMBLE_NO_MEMORY(error);
    return out->heading == HEADING_CLASS ||
                   (out->heading == HEADING_MEASURE && out->kind != AMOUNT_REAL)
               ? read_members(out, file, header, column, error)
               : JUMBLE_OK;
}

static bool has_same_term(const struct column *a, const struct column *b)
{
    if (a->heading != b->heading || a->kind != b->kind)
        return false;
    if (a->members && b->members)
        return memcmp(a->members, b->members, sizeof *a->members) == 0;
    return !a->term || strcmp(a->term, b->term) == 0;
}

static void leave_out(struct column *column)
{
    free(column->term);
    free(column->members);
    *column = (struct column){.heading = HEADING_OTHER};
}

static unsigned plainness(const struct column *own, const struct row *header, size_t column)
{
    return own->heading == HEADING_SEQUENCE ? table_role(header_cell(header, column))
                                            : !own->is_loose;
}

/* Pairs the two ends of a range. Of two lengths, or two sequences, the plainer counts. */
static jumble_status check_unique(struct columns *columns, const struct query_file *file,
                                  const struct row *header, size_t column, struct company company,
                                  jumble_error *error)
{
    struct column *last = &columns->at[column];
    if (last->heading == HEADING_EMPTY || last->heading == HEADING_OTHER)
        return JUMBLE_OK;
    for (size_t before = 0; before < column; before++) {
        struct column *other = &columns->at[before];
        if (!has_same_term(last, other))
            continue;
        if (last->bound && other->bound && last->bound != other->bound) {
            last->partner = before;
            other->partner = column;
        } else if (last->bound != other->bound) {
            continue;
        } else if (plainness(last, header, column) != plainness(other, header, before) ||
                   (last->heading == HEADING_SEQUENCE && company.has_class)) {
            bool keeps_last = plainness(last, header, column) > plainness(other, header, before);
            leave_out(keeps_last ? other : last);
            (keeps_last ? other : last)->is_unasked = true;
            return JUMBLE_OK;
        } else {
            return BAD_CELL(error, file, header, column,
                            "'%.*s' repeats column %zu ('%.*s'): remove one, or pass "
                            "--ignore-columns %zu",
                            SPAN_SHOWN(header_cell(header, column)), before + 1,
                            SPAN_SHOWN(header_cell(header, before)), column + 1);
        }
    }
    return JUMBLE_OK;
}

/* A name is the label only where there is no id. */
static void choose_label(struct columns *columns)
{
    bool has_id = false;
    for (size_t column = 0; column < columns->count; column++)
        has_id |= columns->at[column].heading == HEADING_ID;
    for (size_t column = 0; column < columns->count; column++) {
        enum heading *heading = &columns->at[column].heading;
        columns->at[column].is_left_out |= *heading == HEADING_NAME && has_id;
        if (*heading == HEADING_NAME)
            *heading = has_id ? HEADING_OTHER : HEADING_ID;
        if (*heading != HEADING_EMPTY)
            columns->named = column + 1;
        if (*heading == HEADING_ID || heading_is_term(*heading))
            columns->used = column + 1;
    }
}

static bool heads_notes(const char *heading)
{
    static const char *const words[] = {"note", "comment", "description", "remark", "reason"};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(words); i++)
        if (strcasestr(heading, words[i]))
            return true;
    return false;
}

jumble_status columns_read(struct columns *columns, const struct query_file *file,
                           const struct row *header, jumble_error *error)
{
    columns->at = jumble_allocate(header->count, sizeof *columns->at);
    if (!columns->at)
        return JUMBLE_NO_MEMORY(error);
    columns->count = header->count;
    ignore_listed(columns, file, header);
    columns->line = header->cells[0].line;
    const struct company company = company_of(columns, file, header);
    for (size_t column = 0; column < columns->count; column++) {
        struct column *next = &columns->at[column];
        if (next->heading == HEADING_OTHER)
            continue;
        JUMBLE_TRY(read_column(next, file, header, column, company, error));
        JUMBLE_TRY(check_unique(columns, file, header, column, company, error));
        next->is_unasked = next->heading == HEADING_OTHER;
    }
    bool has_term = false;
    bool has_count = false;
    for (size_t column = 0; column < columns->count; column++) {
        struct column *own = &columns->at[column];
        struct span heading = header_cell(header, column);
        if (!(own->shown = strndup(heading.text, JUMBLE_MIN(heading.size, 60))))
            return JUMBLE_NO_MEMORY(error);
        own->is_left_out = own->is_unasked;
        own->holds_notes = heads_notes(own->shown);
        has_term |= heading_is_term(own->heading);
        has_count |= heading_is_term(own->heading) && own->heading != HEADING_LENGTH &&
                     own->heading != HEADING_ANCHOR;
        columns->has_loose |= own->is_loose;
    }
    columns->has_only_length = has_term && !has_count;
    choose_label(columns);
    if (!has_term)
        return BAD_CELL(
            error, file, header, 0, "%s",
            "the header has nothing to ask: name a column query, len, sequence, or a class "
            "such as A, GC or Q+N");
    return JUMBLE_OK;
}

void columns_tell(struct columns *columns, const struct query_file *file)
{
    struct listing ignored = {0};
    for (size_t column = 0; column < columns->count; column++) {
        struct column *own = &columns->at[column];
        if (own->is_left_out && !own->is_told)
            listing_add(&ignored, (struct span){own->shown, strlen(own->shown)});
        own->is_told |= own->is_left_out;
    }
    if (*ignored.text)
        options_warn(file->options, "%s, line %" PRIu64 ": these columns are ignored: %s%s",
                     file->name, columns->line, ignored.text,
                     columns->has_only_length && !file->has_rules
                         ? "; so each row matches every window of its lengths"
                         : "");
}

void columns_free(struct columns *columns)
{
    for (size_t column = 0; column < columns->count; column++) {
        free(columns->at[column].shown);
        free(columns->at[column].term);
        free(columns->at[column].members);
    }
    free(columns->at);
}
