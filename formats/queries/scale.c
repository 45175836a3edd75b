/* A scale as people keep it: a row per symbol or word, with its weight after it. There may be a
 * header, titles and # comments, and further columns such as a residue's name. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "formats/sequences/residues.h"
#include "formats/sheets/choice.h"
#include "formats/sheets/margins.h"

#define MOST_TEXT 65536
#define MOST_KEY 64

struct scale {
    const char *file;
    struct sheet sheet;
    struct row row;
    jumble_buffer text;
    size_t entries;
};

/* Writes out a number such as 1.5e-3. */
static bool expand_exponent(char number[32])
{
    char scratch[STYLED_SIZE];
    const char *start = number + (*number == '+');
    struct span plain =
        style_apply((struct style){0}, false, (struct span){start, strlen(start)}, scratch);
    if (plain.text != scratch || plain.size >= 32)
        return false;
    *(char *)mempcpy(number, plain.text, plain.size) = '\0';
    return true;
}

/* Gives a number as the language has it, with a point and an ASCII sign. */
static bool read_weight(struct span cell, char out[32])
{
    bool has_minus = cell.size > 3 && memcmp(cell.text, "\xe2\x88\x92", 3) == 0;
    size_t used = 0;
    size_t digits = 0;
    size_t points = 0;
    size_t exponent = 0; /* where it starts */
    if (has_minus)
        out[used++] = '-';
    for (size_t at = has_minus ? 3 : 0; at < cell.size; at++) {
        char own = (char)(cell.text[at] == ',' ? '.' : cell.text[at]);
        digits += isdigit((uint8_t)own) != 0;
        points += own == '.';
        if ((own == 'e' || own == 'E') && digits > 0 && exponent == 0)
            exponent = at + 1;
        else if (!(isdigit((uint8_t)own) || own == '.' ||
                   (at == exponent && (own == '-' || own == '+'))))
            return false;
        if (used == 31)
            return false;
        out[used++] = own;
    }
    out[used] = '\0';
    return digits > 0 && points <= 1 && (exponent == 0 || expand_exponent(out));
}

/* The first of the usual separators that the line has, and else a blank. */
static char separator_of(struct span line)
{
    for (const char *own = CELL_SEPARATORS; *own; own++)
        if (memchr(line.text, *own, line.size))
            return (char)(*own == ',' && strcspn(line.text, " ") < strcspn(line.text, ",") ? ' '
                                                                                           : *own);
    return ' ';
}

/* Whether a row without a number is one of the scale all the same, and no title or header. */
static bool lacks_weight(const struct row *row, struct span first)
{
    static const char *const missing[] = {"NA",  "N/A",  "NaN", "null", "none",
                                          "Inf", "-Inf", "?",   "-"};
    for (size_t column = 0; column < row->count; column++) {
        struct span cell = row_cell(row, column);
        for (size_t i = 0; i < cell.size && first.size == 1 && isalpha((uint8_t)*first.text); i++)
            if (isdigit((uint8_t)cell.text[i]) && column < 2)
                return true;
        for (size_t i = 0; i < JUMBLE_COUNT_OF(missing) && cell.text != first.text; i++)
            if (span_is(cell, missing[i]) || cell_is_formula_error(cell))
                return true;
    }
    size_t filled = row_filled(row);
    bool is_last_empty = row_cell(row, row->count - 1).size == 0;
    bool is_word =
        first.size <= 4 && residues_are_bases(first) && residues_kind(first) & ALL_CAPITALS;
    return first.size == 1 ? filled == 1 || is_last_empty : is_word && filled == 1;
}

/* The key is the shortest cell that is no number, unless the symbols are digits themselves. */
static jumble_status read_row(struct scale *scale, uint64_t line, jumble_error *error)
{
    struct span key = {NULL, 0};
    struct span first = {"", 0};
    char weight[32];
    char own[32];
    size_t numbers = 0;
    for (size_t i = 0; i < scale->row.count; i++) {
        struct span cell = row_cell(&scale->row, i);
        first = first.size ? first : cell;
        if (read_weight(cell, own)) {
            memcpy(weight, own, sizeof own);
            numbers++;
        } else if (cell.size > 0 && (key.size == 0 || cell.size < key.size)) {
            key = cell;
        }
    }
    if (row_filled(&scale->row) == 0 || *first.text == '#' ||
        (numbers == 0 && scale->entries == 0 && !lacks_weight(&scale->row, first)))
        return JUMBLE_OK;
    numbers -= key.size == 0 && numbers > 0;
    key = key.size ? key : first;
    key.size -= key.size > 1 && key.text[key.size - 1] == ':';
    if (numbers != 1 || key.size > MOST_KEY || memchr(key.text, ',', key.size) ||
        memchr(key.text, 0, key.size))
        return BAD_FILE(error,
                        "%s, line %" PRIu64
                        ": a row needs a symbol or a word, and one weight such as -4.5%s",
                        scale->file, line, numbers > 1 ? "; this one has several numbers" : "");
    if (scale->text.size > MOST_TEXT)
        return BAD_FILE(error, "%s, line %" PRIu64 ": the scale has too many rows", scale->file,
                        line);
    bool fits = jumble_buffer_append(&scale->text, scale->entries++ ? "," : "=", 1) &&
                jumble_buffer_append(&scale->text, key.text, key.size) &&
                jumble_buffer_append(&scale->text, ":", 1) &&
                jumble_buffer_append(&scale->text, weight, strlen(weight));
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status read_rows(struct scale *scale, jumble_error *error)
{
    for (struct line line;;) {
        JUMBLE_TRY(sheet_next_line(&scale->sheet, &line, error));
        if (!line.text)
            return scale->entries
                       ? JUMBLE_OK
                       : BAD_FILE(error,
                                  "%s has no row with a symbol and its weight, such as A,1.8",
                                  scale->file);
        char text[1024];
        jumble_error cause = {.message = "it is too long, or a quote is not closed"};
        struct span own = {text, JUMBLE_MIN(line.size, sizeof text - 1)};
        *(char *)mempcpy(text, line.text, own.size) = '\0';
        if (*text == '#' || strncmp(text, "sep=", 4) == 0)
            continue;
        if (row_feed(&scale->row, own, line.number,
                     (char)(scale->sheet.has_tabs ? '\t' : separator_of(own)),
                     &cause) != JUMBLE_OK ||
            scale->row.open || own.size < line.size)
            return BAD_FILE(error, "%s, line %" PRIu64 ": %s", scale->file, line.number,
                            cause.message);
        JUMBLE_TRY(read_row(scale, line.number, error));
    }
}

/* Whether the first rows read as those of a scale. */
static jumble_status holds_weights(const struct sheet *sheet, void *context, bool *fits,
                                   jumble_error *error)
{
    struct scale trial = {.file = sheet->name};
    (void)context;
    jumble_status status = JUMBLE_OK;
    for (struct span rest = sheet->start; rest.size > 0 && status == JUMBLE_OK;) {
        status = row_feed(&trial.row, text_next_line(&rest), 0, '\t', error);
        if (status == JUMBLE_OK && !trial.row.open)
            status = read_row(&trial, 0, error);
    }
    *fits = status == JUMBLE_OK && trial.entries > 0 && sheet->has_tabs;
    row_free(&trial.row);
    jumble_buffer_free(&trial.text);
    return status == JUMBLE_RESOURCE_EXHAUSTED ? status : JUMBLE_OK;
}

/* Of several sheets, a scale is read from the one that has its name. */
static jumble_status open_sheet(struct scale *scale, const char *path, const char *name,
                                const jumble_read_options *options, jumble_error *error)
{
    struct sheet *sheet = &scale->sheet;
    struct sheet_wish wish = {
        .what = "weights", .cure = "give the measure the name of its sheet", .fits = holds_weights};
    bool found;
    JUMBLE_TRY(sheet_open(sheet, path, options, error));
    if (sheet->book.other)
        return BAD_FILE(error, "%s is %s: give a table saved as CSV or .xlsx", sheet->name,
                        sheet->book.other);
    for (size_t i = 0; i < sheet->book.sheet_count; i++)
        wish.names = strcasecmp(sheet->book.sheets[i].name, name) == 0 ? name : wish.names;
    JUMBLE_TRY(sheet_choose(sheet, &wish, &found, error));
    JUMBLE_TRY(sheet_turn(sheet, &found, error));
    scale->file = found ? sheet->name : scale->file;
    return JUMBLE_OK;
}

jumble_status jumble_scale_read(const char *path, const jumble_read_options *options,
                                const char *option, const char *name, jumble_inquiry *inquiry,
                                jumble_error *error)
{
    const jumble_read_options limits = options_or_defaults(options, MAX_HELD_INPUT);
    struct scale scale = {.file = jumble_file_name(path)};
    jumble_error cause;
    jumble_status status = open_sheet(&scale, path, name, &limits, &cause);
    if (status == JUMBLE_OK)
        status = jumble_buffer_append(&scale.text, name, strlen(name)) ? read_rows(&scale, &cause)
                                                                       : JUMBLE_NO_MEMORY(&cause);
    if (status == JUMBLE_OK)
        status = jumble_buffer_append(&scale.text, "", 1)
                     ? jumble_inquiry_set(inquiry, option, (const char *)scale.text.data, &cause)
                     : JUMBLE_NO_MEMORY(&cause);
    sheet_close(&scale.sheet);
    row_free(&scale.row);
    jumble_buffer_free(&scale.text);
    return status == JUMBLE_OK ? JUMBLE_OK : JUMBLE_FAIL(error, status, "%s", cause.message);
}
