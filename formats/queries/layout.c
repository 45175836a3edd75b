/* Each line is scored as a header, under each separator. The best so far stands until a line reads
 * as a row of it, which makes the file a table, or as a query, which makes it a list. So a title
 * that holds a stray "A" or "Name" loses to the header below it, and no row is taken for one. */
#include "formats/queries/layout.h"

#include <ctype.h>
#include <string.h>

#include "formats/queries/amounts.h"
#include "formats/queries/headings.h"
#include "formats/queries/spellings.h"

#define MAX_TITLE_LINES 100
#define MAX_HEADER_LINES 100 /* bounds the search for a quote that never closes */

/* The less likely a heading is by chance, the more it counts. */
static const size_t weights[] = {
    [HEADING_CLASS] = 2,  [HEADING_ID] = 3,      [HEADING_NAME] = 3,
    [HEADING_LENGTH] = 4, [HEADING_LIKE] = 4,    [HEADING_QUERY] = 4,
    [HEADING_ANCHOR] = 4, [HEADING_MEASURE] = 4, [HEADING_SEQUENCE] = 3};

struct candidate {
    struct span text; /* from its line on */
    uint64_t line;
    char separator;
    bool commented;
    size_t score; /* 0 if it cannot be a header */
    size_t ours;  /* headings */
    bool has_term;
    bool has_like;
    bool
        in_order; /* each heading of ours is the symbol that a bare count in its place stands for */
};

struct search {
    const struct query_file *file;
    char separators[sizeof CELL_SEPARATORS];
    struct candidate best;
    struct row header; /* of the best */
    struct row row;
    jumble_buffer query;
    bool out_of_memory;
};

/* Splits the row that `text` starts with. Its faults are for the table's reader to report. */
static void split(struct search *search, struct row *row, struct span text, char separator)
{
    jumble_status status;
    size_t lines = 0;
    row->open = false;
    do
        status = row_feed(row, text_next_line(&text), 0, separator, NULL);
    while (status == JUMBLE_OK && row->open && text.size > 0 && ++lines < MAX_HEADER_LINES);
    search->out_of_memory |= status == JUMBLE_RESOURCE_EXHAUSTED;
}

static bool is_symbol(const jumble_alphabet *alphabet, const char *term, size_t symbol)
{
    jumble_class members;
    jumble_class alone = {0};
    if (symbol >= alphabet->size ||
        jumble_class_parse(alphabet, term, strlen(term), &members, NULL) != JUMBLE_OK)
        return false;
    alone.has[symbol] = true;
    return memcmp(&members, &alone, sizeof alone) == 0;
}

static void score(struct search *search, struct candidate *candidate)
{
    const jumble_alphabet *alphabet = search->file->alphabet;
    bool accident = false;
    bool only_numbers = true; /* 0 and 1 are classes of binary, but also counts */
    split(search, &search->row, header_uncommented(candidate->text), candidate->separator);
    candidate->in_order = true;
    for (size_t column = 0; column < search->row.count; column++) {
        struct term term;
        struct span cell = header_cell(&search->row, column);
        enum heading heading = heading_read(search->file, cell, &term);
        only_numbers &= cell.size == 0 || amount_is_likely(cell);
        accident |= heading == HEADING_ACCIDENT;
        if (weights[heading] == 0)
            continue;
        candidate->score += weights[heading];
        candidate->ours++;
        candidate->has_term |= heading_is_term(heading);
        candidate->has_like |= heading == HEADING_LIKE || heading == HEADING_SEQUENCE;
        candidate->in_order &= heading == HEADING_CLASS && is_symbol(alphabet, term.name, column);
    }
    if (only_numbers && !candidate->commented)
        candidate->score = 0;
    else if (candidate->score == 0 && !candidate->commented)
        candidate->score = accident;
}

static struct candidate as_header(struct search *search, struct span text, uint64_t line)
{
    struct candidate plain = {.text = text, .line = line};
    plain.commented = header_uncommented(text).text != text.text;
    struct candidate best = plain;
    for (const char *separator = search->separators; *separator; separator++) {
        struct candidate candidate = plain;
        candidate.separator = *separator;
        score(search, &candidate);
        if (candidate.score > best.score)
            best = candidate;
    }
    return best;
}

static bool beats(const struct candidate *later, const struct candidate *best)
{
    bool settled = !best->commented && best->has_term && best->ours > 1;
    if (later->score == 0 || (later->commented && settled))
        return false;
    if (best->commented && later->has_term && !later->commented)
        return true;
    return later->score + best->commented > best->score;
}

static bool is_value(enum heading heading, struct span cell)
{
    return amount_is_likely(cell) || (heading == HEADING_LENGTH && span_is(cell, "all")) ||
           (heading == HEADING_QUERY && cell.size > 0 &&
            (memchr(cell.text, '=', cell.size) || isdigit((uint8_t)cell.text[cell.size - 1])));
}

/* Whether a line has something fitting under one of the best header's terms. */
static bool is_row(struct search *search, const struct candidate *line)
{
    if (search->best.score == 0)
        return false;
    split(search, &search->row, line->text, search->best.separator);
    for (size_t column = 0; column < search->header.count; column++) {
        struct term term;
        enum heading heading =
            heading_read(search->file, header_cell(&search->header, column), &term);
        struct span cell = row_cell(&search->row, column);
        bool counts = heading_is_term(heading) ||
                      (heading == HEADING_ACCIDENT && row_filled(&search->header) > 1);
        if (heading == HEADING_SEQUENCE && !line->has_like && line->ours < 2 &&
            spelling_is_sequence(search->file->alphabet, cell))
            return true;
        if (heading == HEADING_LIKE ? cell.size > 0 && !line->has_like
                                    : counts && is_value(heading, cell) &&
                                          !spelling_is_sequence(search->file->alphabet, cell))
            return true;
    }
    return false;
}

static bool is_query(struct search *search, struct span line)
{
    search->query.size = 0;
    if (!jumble_buffer_append(&search->query, line.text, line.size) ||
        !jumble_buffer_append(&search->query, "", 1)) {
        search->out_of_memory = true;
        return false;
    }
    return query_file_check(search->file, (const char *)search->query.data, NULL) == JUMBLE_OK;
}

/* Over a row that is also a query, a line with # is a mere comment unless it changes what the bare
 * counts mean, as "#len,GC" does. */
static bool is_mere_comment(const struct search *search, struct span query)
{
    return search->best.commented &&
           (memchr(query.text, '=', query.size) || search->best.in_order ||
            row_filled(&search->header) < JUMBLE_MAX(2, row_filled(&search->row)));
}

/* With no row to confirm it, a header must be convincing by itself. */
static bool stands_alone(const struct candidate *best, uint64_t first_line)
{
    struct span text = best->text;
    struct span line = text_next_line(&text);
    if (best->ours == 0 || memchr(line.text, '=', line.size))
        return false;
    return best->ours > 1 || best->line == first_line;
}

/* Returns whether the file is a table. `title_line` becomes its first line of text. */
static bool scan(struct search *search, struct span rest, struct layout *layout)
{
    size_t tried = 0;
    for (uint64_t number = 1; rest.size > 0 && tried <= MAX_TITLE_LINES; number++) {
        struct span text = rest;
        struct span line = text_next_line(&rest);
        struct span content = line_bare(line);
        if (content.size == 0)
            continue;
        if (tried == 0 && !layout->sep_line && line_named_separator(line)) {
            layout->sep_line = number;
            search->separators[0] = line_named_separator(line);
            search->separators[1] = '\0';
            continue;
        }
        if (tried == 0 && *content.text == '>' &&
            search->file->alphabet->code['>'] == JUMBLE_CODE_FOREIGN) {
            layout->has_queries = true;
            return false;
        }
        struct candidate candidate = as_header(search, text, number);
        if (!candidate.commented) {
            tried++;
            layout->title_line = layout->title_line ? layout->title_line : number;
            bool query = is_query(search, content);
            bool row = is_row(search, &candidate);
            layout->has_queries |= query || row ||
                                   (!search->file->has_rules && content.size >= 8 &&
                                    spelling_is_sequence(search->file->alphabet, content) &&
                                    tried == 1 && rest.size > 0);
            if (row)
                return !query || !is_mere_comment(search, content);
            if (query)
                return false;
        }
        if (beats(&candidate, &search->best)) {
            search->best = candidate;
            split(search, &search->header, header_uncommented(text), candidate.separator);
        }
    }
    return search->best.score > 0 && stands_alone(&search->best, layout->title_line);
}

jumble_status layout_find(const struct query_file *file, struct span start, struct layout *layout,
                          jumble_error *error)
{
    struct search search = {.file = file, .separators = CELL_SEPARATORS};
    *layout = (struct layout){0};
    if (file->sheet->has_tabs)
        search.separators[1] = '\0';
    if (scan(&search, start, layout)) {
        layout->header_line = search.best.line;
        layout->separator = search.best.separator;
    }
    if (layout->title_line >= layout->header_line)
        layout->title_line = 0;
    row_free(&search.header);
    row_free(&search.row);
    jumble_buffer_free(&search.query);
    return search.out_of_memory ? JUMBLE_NO_MEMORY(error) : JUMBLE_OK;
}
