#include "formats/queries/query_list.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/printable.h"
#include "formats/queries/amounts.h"
#include "formats/queries/texts.h"
#include "formats/sequences/prose.h"
#include "formats/sequences/residues.h"
#include "formats/sheets/margins.h"

#define LEAST_NAMED 5 /* letters of a sequence after its name */

static bool is_syntax(const jumble_alphabet *alphabet, char character)
{
    return alphabet->code[(uint8_t)character] >= JUMBLE_MAX_SYMBOLS;
}

static bool is_comment(const jumble_alphabet *alphabet, struct span line)
{
    return *line.text == '#' && !cell_is_formula_error(line) &&
           (is_syntax(alphabet, '#') || !memchr(line.text, '=', line.size));
}

/* Adds a query, unless the text is blank or a comment. */
static jumble_status add_text(struct query_list *list, struct span span, jumble_error *error)
{
    const jumble_alphabet *alphabet = list->file->alphabet;
    const char *text = span.text;
    size_t size = span.size;
    if (memchr(text, '\0', size))
        return JUMBLE_INVALID(error, "a query cannot hold a NUL byte");
    for (; size > 0 && isspace((uint8_t)*text); size--)
        text++;
    if (size == 0 || is_comment(alphabet, (struct span){text, size}))
        return JUMBLE_OK;
    list->query.size = 0;
    char *query = (char *)jumble_buffer_room(&list->query, size + 1);
    if (!query)
        return JUMBLE_NO_MEMORY(error);
    *(char *)mempcpy(query, text, size) = '\0';
    return jumble_query_texts_add(list->texts, query, error);
}

/* Whether the line is one quoted cell, perhaps with empty ones after it, and which. */
static bool unquote(struct row *row, struct span line, struct span *cell)
{
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        row->open = false;
        if (row_feed(row, line, 0, *separator, NULL) == JUMBLE_OK && !row->open &&
            row_filled(row) == (row_cell(row, 0).size > 0)) {
            *cell = row_untrimmed(row, 0);
            return true;
        }
    }
    return false;
}

/* A spreadsheet quotes a cell that holds commas, and pads a row with empty cells. */
static jumble_status add_line(struct query_list *list, struct span line, jumble_error *error)
{
    const jumble_alphabet *alphabet = list->file->alphabet;
    struct span trimmed = span_trimmed(line);
    if (trimmed.size > 0 && *trimmed.text == '"' && unquote(&list->row, line, &line))
        trimmed = span_trimmed(line);
    if (!is_syntax(alphabet, ' '))
        return add_text(list, line, error);
    while (trimmed.size > 0) {
        char last = trimmed.text[trimmed.size - 1];
        if ((last != ',' && last != ';') || !is_syntax(alphabet, last))
            break;
        trimmed = span_trimmed((struct span){trimmed.text, trimmed.size - 1});
    }
    return add_text(list, trimmed, error);
}

/* Whether the line starts with a cell for each symbol, and has no other. */
static bool split_counts(struct row *row, struct span line, size_t symbols)
{
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        row->open = false;
        if (row_feed(row, line, 0, *separator, NULL) != JUMBLE_OK || row->open)
            continue;
        size_t counts = 0;
        while (amount_is_likely(row_cell(row, counts)))
            counts++;
        if (counts == symbols && row_filled(row) == symbols)
            return true;
    }
    return false;
}

/* Adds 3,2,1,4 as a spreadsheet saves it from four cells. `*column` becomes the one at fault. */
static jumble_status add_counts(struct query_list *list, size_t *column, jumble_error *error)
{
    size_t symbols = list->file->alphabet->size;
    list->query.size = 0;
    for (*column = 1; *column <= symbols; ++*column) {
        JUMBLE_TRY(
            amount_append(&list->query, row_cell(&list->row, *column - 1), AMOUNT_COUNT, error));
        if (!jumble_buffer_append(&list->query, *column < symbols ? "," : "", 1))
            return JUMBLE_NO_MEMORY(error);
    }
    *column = 0;
    return jumble_query_texts_add(list->texts, (const char *)list->query.data, error);
}

static bool set_label(struct query_list *list, struct span name)
{
    size_t room = 4 * name.size + 1;
    list->label.size = 0;
    char *label = (char *)jumble_buffer_room(&list->label, room);
    if (label)
        jumble_printable_copy(label, room, name.text, name.size);
    return label != NULL;
}

/* Whether the line is a name and then a sequence, as two cells or two words. */
static bool split_named(struct query_list *list, struct span line, struct span *name,
                        struct span *sequence)
{
    const jumble_alphabet *alphabet = list->file->alphabet;
    *name = (struct span){line.text, word_size(line.text, line.size)};
    *sequence = span_trimmed((struct span){line.text + name->size, line.size - name->size});
    for (const char *separator = CELL_SEPARATORS; *separator; separator++) {
        struct row *row = &list->row;
        row->open = false;
        if (row_feed(row, line, 0, *separator, NULL) == JUMBLE_OK && !row->open &&
            row_filled(row) == 2) {
            *name = row_cell(row, 0);
            *sequence = row_cell(row, 1);
            break;
        }
    }
    bool is_sequence = name->size >= LEAST_NAMED && spelling_is_sequence(alphabet, *name) &&
                       (alphabet->size > 4 || residues_are_bases(*name));
    return name->size > 0 && !memchr(name->text, '=', name->size) && !is_sequence &&
           !(residues_are_bases(*name) && residues_kind(*name) & ALL_CAPITALS) &&
           sequence->size >= LEAST_NAMED && spelling_is_sequence(alphabet, *sequence);
}

static jumble_status add_labelled(struct query_list *list, jumble_error *error)
{
    JUMBLE_TRY(query_file_check(list->file, (const char *)list->query.data, error));
    return texts_store(list->texts, (const char *)list->label.data, (const char *)list->query.data,
                       error);
}

jumble_status query_list_end(struct query_list *list, jumble_error *error)
{
    if (!list->header_line)
        return JUMBLE_OK;
    jumble_status status = list->query.size == 5
                               ? JUMBLE_INVALID(error, "the record has no sequence")
                           : jumble_buffer_append(&list->query, "", 1) ? add_labelled(list, error)
                                                                       : JUMBLE_NO_MEMORY(error);
    if (status != JUMBLE_OK)
        return JUMBLE_FAIL(error, status, "%s, line %" PRIu64 ": %s", list->file->name,
                           list->header_line, error->message);
    list->header_line = 0;
    return JUMBLE_OK;
}

static jumble_status take_fasta(struct query_list *list, struct span line, uint64_t number,
                                jumble_error *error)
{
    if (line.size == 0 || *line.text == ';' || *line.text == '#')
        return JUMBLE_OK;
    if (*line.text != '>' && (memchr(line.text, '\0', line.size) || prose_is_placeholder(line)))
        return JUMBLE_INVALID(error, "%s, line %" PRIu64 ": '%.*s' is no sequence",
                              list->file->name, number, SPAN_SHOWN(line));
    if (*line.text != '>')
        return spelling_append_sequence(list->file->alphabet, line, &list->query)
                   ? JUMBLE_OK
                   : JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(query_list_end(list, error));
    struct span header = span_trimmed((struct span){line.text + 1, line.size - 1});
    list->header_line = number;
    list->query.size = 0;
    return set_label(list, (struct span){header.text, word_size(header.text, header.size)}) &&
                   jumble_buffer_append(&list->query, "like=", 5)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

jumble_status query_list_take(struct query_list *list, struct span line, uint64_t number,
                              size_t *column, jumble_error *error)
{
    const struct query_file *file = list->file;
    struct span trimmed = span_trimmed(line);
    struct span name;
    struct span sequence;
    if (list->header_line || (trimmed.size > 0 && *trimmed.text == '>' && !file->has_rules &&
                              file->alphabet->code['>'] == JUMBLE_CODE_FOREIGN))
        return take_fasta(list, trimmed, number, error);
    jumble_status status = add_line(list, line, error);
    if (status != JUMBLE_INVALID_ARGUMENT || file->has_rules)
        return status;
    if (split_counts(&list->row, line, file->alphabet->size))
        return add_counts(list, column, error);
    if (!split_named(list, trimmed, &name, &sequence))
        return status;
    list->query.size = 0;
    return set_label(list, name) && spelling_append(file->alphabet, sequence, &list->query)
               ? add_labelled(list, error)
               : JUMBLE_NO_MEMORY(error);
}

void query_list_free(struct query_list *list)
{
    row_free(&list->row);
    jumble_buffer_free(&list->query);
    jumble_buffer_free(&list->label);
}
