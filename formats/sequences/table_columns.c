#include "formats/sequences/table_columns.h"

#include <stdio.h>

#include "base/number.h"
#include "formats/sequences/notation.h"
#include "formats/sequences/residues.h"
#include "formats/sheets/choice.h"
#include "formats/sheets/margins.h"

struct chooser {
    struct table_columns *columns;
    const struct table_shape *shape;
    const struct parser *parser;
    const char *file;
};

struct span table_heading(const struct table_shape *shape, size_t column)
{
    return shape->header == NO_INDEX ? (struct span){"", 0}
                                     : header_cell(&shape->sample.rows[shape->header].row, column);
}

bool table_has_sequences_in(const struct table_columns *columns, size_t column)
{
    for (size_t i = 0; i < columns->count; i++)
        if (columns->sequences[i] == column)
            return true;
    return false;
}

static enum role role_of(const struct chooser *chooser, size_t column)
{
    return chooser->shape->knows_header ? table_role(table_heading(chooser->shape, column))
                                        : ROLE_NONE;
}

static struct column_tally tally_of(const struct chooser *chooser, size_t column)
{
    return sample_tally(&chooser->shape->sample, chooser->shape->first, column);
}

/* Lists a column as the options take it. */
static void list_column(struct listing *listing, const struct chooser *chooser, size_t column)
{
    char number[24];
    struct span heading = table_heading(chooser->shape, column);
    if (heading.size == 0)
        heading = (struct span){number, (size_t)snprintf(number, sizeof number, "%zu", column + 1)};
    listing_add(listing, heading);
}

static struct listing named(const struct chooser *chooser, size_t column)
{
    struct listing listing = {0};
    list_column(&listing, chooser, column);
    return listing;
}

/* By heading, or else by number from 1, or else by the letters that a spreadsheet shows. */
static size_t find_column(const struct table_shape *shape, struct span item)
{
    size_t column = shape->header == NO_INDEX
                        ? NO_INDEX
                        : header_find(&shape->sample.rows[shape->header].row, item);
    uint64_t number = 0;
    if (column != NO_INDEX)
        return column;
    if (!jumble_parse_whole(item.text, item.size, &number) && item.size <= 2 &&
        residues_kind(item) & ALL_UNGAPPED)
        for (size_t i = 0; i < item.size; i++)
            number = 26 * number + ((unsigned)item.text[i] & 0x1f);
    return number >= 1 && number <= shape->sample.width ? number - 1 : NO_INDEX;
}

static jumble_status refuse_column(const struct chooser *chooser, const char *option,
                                   struct span item)
{
    struct listing all = {0};
    for (size_t column = 0; column < chooser->shape->sample.width; column++)
        if (table_heading(chooser->shape, column).size > 0 || tally_of(chooser, column).filled > 0)
            list_column(&all, chooser, column);
    return BAD_FILE(chooser->parser->error, "%s has no column '%.*s': give %s with one of %s",
                    chooser->file, SPAN_SHOWN(item), option, all.text);
}

static jumble_status take_asked(const struct chooser *chooser, const char *list)
{
    struct table_columns *columns = chooser->columns;
    columns->sequences[0] = find_column(chooser->shape, (struct span){list, strlen(list)});
    columns->count = columns->sequences[0] != NO_INDEX;
    for (const char *rest = columns->count ? NULL : list; rest;) {
        struct span item = choice_next(&rest);
        size_t column = find_column(chooser->shape, item);
        if (column == NO_INDEX)
            return refuse_column(chooser, "--sequence-column", item);
        if (columns->count == MAX_SEQUENCE_COLUMNS)
            return JUMBLE_INVALID(chooser->parser->error,
                                  "--sequence-column takes at most %d columns",
                                  MAX_SEQUENCE_COLUMNS);
        if (!table_has_sequences_in(columns, column))
            columns->sequences[columns->count++] = column;
    }
    return JUMBLE_OK;
}

enum claim {
    CLAIM_NONE,
    CLAIM_WEAK,  /* it is worth a warning */
    CLAIM_EQUAL, /* the user must choose */
};

/* That of another column, against the one that is most like sequences. */
static enum claim claim_of(const struct chooser *chooser, size_t column, size_t best)
{
    struct column_tally own = tally_of(chooser, column);
    struct column_tally other = tally_of(chooser, best);
    enum role role = role_of(chooser, column);
    enum role best_role = role_of(chooser, best);
    if (role == ROLE_SEQUENCE && own.letters > 0)
        return CLAIM_EQUAL;
    if (!notation_applies(chooser->parser->alphabet) && role < ROLE_ANY_SEQUENCE)
        return CLAIM_NONE;
    if (!tally_is_likely(own))
        return own.sure > 0 && role != ROLE_OTHER ? CLAIM_WEAK : CLAIM_NONE;
    bool is_headed = role == ROLE_ANY_SEQUENCE || role == ROLE_MOLECULE;
    if (best_role >= ROLE_ANY_SEQUENCE && role < best_role)
        return tally_is_sure(own) || role == ROLE_ANY_SEQUENCE ||
                       (is_headed && tally_is_nucleic(own))
                   ? CLAIM_WEAK
                   : CLAIM_NONE;
    if (tally_is_sure(own) || role == ROLE_ANY_SEQUENCE ||
        (is_headed && tally_is_nucleic(own) == tally_is_nucleic(other)))
        return CLAIM_EQUAL;
    if (is_headed && column > best)
        return CLAIM_WEAK;
    if (role != ROLE_NONE || best_role != ROLE_NONE ||
        (tally_is_nucleic(other) && !tally_is_nucleic(own)) ||
        (tally_is_sure(other) && !tally_is_nucleic(own) && column < best))
        return CLAIM_NONE;
    return tally_is_sure(other) || 3 * own.length <= 2 * other.length ? CLAIM_WEAK : CLAIM_EQUAL;
}

static jumble_status find_sequences(const struct chooser *chooser, size_t name)
{
    const struct table_shape *shape = chooser->shape;
    struct listing rivals = {0};
    struct listing equals = {0};
    size_t best = shape->column;
    size_t second = NO_INDEX;
    for (size_t column = 0; best == name && column < shape->sample.width; column++)
        best = column != name && tally_is_likely(tally_of(chooser, column)) ? column : best;
    for (size_t column = 0; column < shape->sample.width; column++) {
        enum claim claim =
            column == best || column == name ? CLAIM_NONE : claim_of(chooser, column, best);
        if (claim == CLAIM_EQUAL || column == best)
            list_column(&equals, chooser, column);
        if (claim == CLAIM_EQUAL && second == NO_INDEX)
            second = column;
        if (claim == CLAIM_WEAK)
            list_column(&rivals, chooser, column);
    }
    if (second != NO_INDEX)
        return BAD_FILE(chooser->parser->error,
                        "%s, line %" PRIu64 ": the columns %s may each hold sequences: choose with "
                        "--sequence-column %zu, or take several with --sequence-column %zu,%zu",
                        chooser->file,
                        shape->sample.rows[JUMBLE_MIN(shape->header, shape->first)].line,
                        equals.text, JUMBLE_MIN(best, second) + 1, JUMBLE_MIN(best, second) + 1,
                        JUMBLE_MAX(best, second) + 1);
    if (*rivals.text)
        options_warn(chooser->parser->names.options,
                     "%s: the sequences are those of column %s, though %s may hold some too; "
                     "--sequence-column chooses",
                     chooser->file, named(chooser, best).text, rivals.text);
    chooser->columns->sequences[chooser->columns->count++] = best;
    return JUMBLE_OK;
}

/* As A1 or H12, the wells of a plate. */
static bool is_well(struct span cell)
{
    uint64_t number;
    return cell.size >= 2 && cell.size <= 3 && *cell.text >= 'A' && *cell.text <= 'P' &&
           jumble_parse_whole(cell.text + 1, cell.size - 1, &number) && number <= 24;
}

/* How fit a column is for names, or 0. A heading counts most, and then cells that differ. */
static size_t name_rank(const struct chooser *chooser, size_t column)
{
    const struct table_sample *sample = &chooser->shape->sample;
    struct column_tally tally = tally_of(chooser, column);
    enum role role = role_of(chooser, column);
    size_t wells = 0;
    if (table_has_sequences_in(chooser->columns, column) || role >= ROLE_ANY_SEQUENCE ||
        role == ROLE_OTHER || tally.filled == 0 || (tally_is_sure(tally) && role < ROLE_ANY_NAME))
        return 0;
    for (size_t i = chooser->shape->first; i < sample->count; i++)
        wells += is_well(row_cell(&sample->rows[i].row, column));
    bool is_text = tally.numbers < tally.filled;
    bool is_distinct = 2 * tally.repeats < tally.filled;
    if (role >= ROLE_ANY_NAME)
        return 8U + (is_distinct ? 8U : 0) + (is_text ? 4U : 0) + (size_t)(role - ROLE_ANY_NAME);
    if (2 * tally.filled < tally.rows || (!is_text && column > 0) || (!is_distinct && column > 0))
        return 0;
    return 1U + (role != ROLE_NONE && is_text ? 3U : 0) + (is_text && is_distinct) +
           (is_text && is_distinct && wells < tally.filled);
}

static void find_names(const struct chooser *chooser)
{
    const struct table_shape *shape = chooser->shape;
    size_t *name = &chooser->columns->name;
    size_t best = 0;
    size_t rivals = 0;
    for (size_t column = 0; column < shape->sample.width; column++) {
        size_t rank = name_rank(chooser, column);
        *name = rank > best ? column : *name;
        best = JUMBLE_MAX(best, rank);
    }
    if (*name == NO_INDEX)
        return;
    enum role role = role_of(chooser, *name);
    for (size_t column = 0; column < shape->sample.width; column++) {
        if (column == *name || name_rank(chooser, column) == 0)
            continue;
        if (role >= ROLE_ANY_NAME)
            rivals += role_of(chooser, column) >= JUMBLE_MIN(role, ROLE_NAME);
        else
            rivals += column < *name || (role != ROLE_NONE && name_rank(chooser, column) == best);
    }
    if (rivals > 0)
        options_warn(chooser->parser->names.options,
                     "%s: the names are those of column %s; --name-column chooses another",
                     chooser->file, named(chooser, *name).text);
}

jumble_status table_choose_columns(struct table_columns *columns, const struct table_shape *shape,
                                   const struct parser *parser, const struct sheet *sheet)
{
    const struct chooser chooser = {columns, shape, parser, sheet->name};
    const char *names = parser->table.name_column;
    *columns = (struct table_columns){.name = NO_INDEX};
    if (names) {
        struct span item = span_trimmed((struct span){names, strlen(names)});
        if ((columns->name = find_column(shape, item)) == NO_INDEX && !span_is(item, "none"))
            return refuse_column(&chooser, "--name-column", item);
    }
    JUMBLE_TRY(parser->table.sequence_columns ? take_asked(&chooser, parser->table.sequence_columns)
                                              : find_sequences(&chooser, columns->name));
    if (!names)
        find_names(&chooser);
    for (size_t i = 0; i < columns->count; i++)
        if (table_runs_backwards(table_heading(shape, columns->sequences[i])))
            options_warn(parser->names.options,
                         "%s: column %s seems to run from 3' to 5', and is read as it is written",
                         sheet->name, named(&chooser, columns->sequences[i]).text);
    return JUMBLE_OK;
}
