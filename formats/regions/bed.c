/* Reading regions from BED: a record, a start, an end, and perhaps a name and more.
 *
 * Cells are separated by tabs. A line without any may use blanks, or else commas or semicolons, as
 * a spreadsheet saves it. One line of headings may stand above the rows. If it shows that they
 * count from 1, as `--format tsv` writes them, they are read so. */
#include <inttypes.h>

#include "base/number.h"
#include "formats/input/formats.h"
#include "formats/input/integer.h"
#include "formats/input/lines.h"
#include "formats/input/span.h"

#define CELLS 5 /* those that are looked at */
#define MOST_DIGITS 32

enum {
    RECORD,
    START,
    END,
    NAME
};

struct bed {
    const char *file;
    jumble_read_options options;
    jumble_inquiry *inquiry;
    struct line_input *input;
    const char *foreign; /* what the file seems to be instead, or NULL */
    jumble_buffer texts;
    uint64_t rows;
    bool has_headings;
    bool counts_from_one;
    bool has_no_names; /* the fourth column is headed as something else */
    uint64_t empty_rows;
    uint64_t first_empty; /* its line */
};

static struct span unquoted(struct span cell)
{
    cell = span_trimmed(cell);
    bool is_quoted = cell.size >= 2 && *cell.text == '"' && cell.text[cell.size - 1] == '"';
    return is_quoted ? (struct span){cell.text + 1, cell.size - 2} : cell;
}

/* A separator between quotes is part of its cell. Returns how many cells there are. */
static size_t split_at(struct span line, char separator, struct span cells[CELLS])
{
    size_t count = 0;
    for (const char *at = line.text, *end = at + line.size; at <= end && count < CELLS;) {
        const char *quote = separator != '\t' && at < end && *at == '"'
                                ? memchr(at + 1, '"', (size_t)(end - at - 1))
                                : NULL;
        const char *from = quote ? quote : at;
        const char *stop = memchr(from, separator, (size_t)(end - from));
        stop = stop ? stop : end;
        cells[count++] = unquoted((struct span){at, (size_t)(stop - at)});
        at = stop + 1;
    }
    return count;
}

static size_t split_at_blanks(struct span line, struct span cells[CELLS])
{
    size_t count = 0;
    for (size_t at = leading_blanks(line.text, line.size); at < line.size && count < CELLS;) {
        size_t size = word_size(line.text + at, line.size - at);
        cells[count++] = unquoted((struct span){line.text + at, size});
        at += size;
        at += leading_blanks(line.text + at, line.size - at);
    }
    return count;
}

/* Also with commas between its thousands, or as R and pandas may write it: 1e+05 or 100000.0. */
static bool parse_position(struct span cell, uint64_t *position)
{
    if (jumble_parse_whole(cell.text, cell.size, position))
        return true;
    char digits[MOST_DIGITS + 1] = "";
    size_t count = 0;
    for (size_t i = 0; cell.size <= MOST_DIGITS && i < cell.size; i++)
        if (cell.text[i] != ',' || i == 0 || (cell.size - i) % 4 != 0)
            digits[count++] = cell.text[i];
    int64_t value;
    if (count == 0 || integer_parse((struct span){digits, count}, &value) || value < 0)
        return false;
    *position = (uint64_t)value;
    return true;
}

static bool is_number(struct span cell)
{
    return parse_position(cell, &(uint64_t){0});
}

/* By tabs if they give three cells. Else by the first separator that gives a row, or else by the
 * first that gives three cells. */
static size_t split(struct span line, struct span cells[CELLS])
{
    static const char separators[] = "\t ;,";
    size_t best = 0;
    for (const char *separator = separators; *separator; separator++) {
        struct span tried[CELLS] = {0};
        size_t count =
            *separator == ' ' ? split_at_blanks(line, tried) : split_at(line, *separator, tried);
        bool is_row = count > END && is_number(tried[START]) && is_number(tried[END]);
        if (is_row || (best <= END && count > best)) {
            memcpy(cells, tried, sizeof tried);
            best = count;
        }
        if (is_row || (*separator == '\t' && count > END))
            break;
    }
    return best;
}

static bool has_digit(struct span cell)
{
    for (size_t i = 0; i < cell.size; i++)
        if (cell.text[i] >= '0' && cell.text[i] <= '9')
            return true;
    return false;
}

static bool has_word(struct span cell, const char *word)
{
    for (size_t at = 0, size = strlen(word); at + size <= cell.size; at++)
        if (strncasecmp(cell.text + at, word, size) == 0)
            return true;
    return false;
}

static bool is_headings(const struct span *cells, size_t count)
{
    return count > END && cells[START].size > 0 && cells[END].size > 0 &&
           !has_digit(cells[START]) && !has_digit(cells[END]);
}

static jumble_status take_headings(struct bed *bed, const struct span *cells, jumble_error *error)
{
    struct span start = cells[START];
    struct span end = cells[END];
    bed->has_headings = true;
    bed->counts_from_one = span_is(start, "first") && span_is(end, "last");
    bed->has_no_names = bed->counts_from_one && !has_word(cells[NAME], "name") &&
                        !span_is(cells[NAME], "label") && !span_is(cells[NAME], "region");
    if (bed->counts_from_one ||
        ((has_word(start, "start") || has_word(start, "begin") || has_word(start, "from")) &&
         (has_word(end, "end") || has_word(end, "stop") || span_is(end, "to"))))
        return JUMBLE_OK;
    return BAD_FILE(error,
                    "its second and third columns are '%.*s' and '%.*s', but BED has the start "
                    "and the end there",
                    SPAN_SHOWN(start), SPAN_SHOWN(end));
}

static bool is_skipped(struct span line)
{
    struct span word = {line.text, word_size(line.text, line.size)};
    size_t separators = 0;
    while (separators < line.size && strchr(",;\t \"", line.text[separators]) &&
           line.text[separators])
        separators++;
    return separators == line.size || *line.text == '#' || span_is(word, "track") ||
           span_is(word, "browser") || (line.size == 5 && strncmp(line.text, "sep=", 4) == 0);
}

static jumble_status add_row(struct bed *bed, const struct span *cells, uint64_t start,
                             uint64_t end, jumble_error *error)
{
    struct span name =
        bed->has_no_names || span_is(cells[NAME], ".") ? (struct span){0} : cells[NAME];
    bed->texts.size = 0;
    char *record = (char *)jumble_buffer_room(&bed->texts, cells[RECORD].size + name.size + 2);
    if (!record)
        return JUMBLE_NO_MEMORY(error);
    char *own = mempcpy(record, cells[RECORD].text, cells[RECORD].size);
    *own++ = '\0';
    *(char *)mempcpy(own, name.size ? name.text : "", name.size) = '\0';
    bed->rows++;
    return jumble_inquiry_add_region(bed->inquiry, record, start, end, name.size ? own : NULL,
                                     error);
}

static jumble_status refuse_row(const struct span *cells, size_t count, jumble_error *error)
{
    if (count <= END)
        return BAD_FILE(error, "a row of BED needs a record, a start and an end%s",
                        count == 1 ? "; give a name or NAME:FIRST-LAST with --region" : "");
    size_t bad = is_number(cells[START]) ? END : START;
    return BAD_FILE(error, "the %s '%.*s' is not a whole number, 0 or more%s",
                    bad == END ? "end" : "start", SPAN_SHOWN(cells[bad]),
                    is_number(cells[NAME]) && is_number(cells[NAME + 1])
                        ? "; if this is GFF or GTF, convert it to BED"
                        : "");
}

/* `--format tsv` puts a ' before what a spreadsheet would take for a formula. */
static struct span undefused(struct span cell)
{
    bool is_defused = cell.size > 1 && *cell.text == '\'' && strchr("=+-@", cell.text[1]);
    return (struct span){cell.text + is_defused, cell.size - is_defused};
}

static jumble_status take_line(struct bed *bed, struct span line, uint64_t number,
                               jumble_error *error)
{
    size_t blanks = leading_blanks(line.text, line.size);
    line = (struct span){line.text + blanks, line.size - blanks};
    line.size -= trailing_blanks(line.text, line.size);
    struct span cells[CELLS] = {0};
    size_t count = split(line, cells);
    uint64_t start;
    uint64_t end;
    bool is_row =
        count > END && parse_position(cells[START], &start) && parse_position(cells[END], &end);
    if (is_row ? *line.text == '#' : is_skipped(line)) /* a record may be named track */
        return JUMBLE_OK;
    if (memchr(line.text, '\0', line.size))
        return BAD_FILE(error, "it holds byte 0x00, so this is not text");
    bool is_first = bed->rows == 0 && !bed->has_headings;
    if (!is_row && is_first && is_headings(cells, count) && !is_number(cells[NAME]))
        return take_headings(bed, cells, error);
    if (!is_row)
        return refuse_row(cells, count, error);
    if (cells[RECORD].size == 0)
        return BAD_FILE(error, "the record's name is missing");
    if (bed->counts_from_one)
        cells[RECORD] = undefused(cells[RECORD]);
    if (bed->counts_from_one && start-- == 0)
        return BAD_FILE(error, "under the heading first, positions count from 1");
    if (start > end)
        return BAD_FILE(error,
                        "the start %.*s is after the end %.*s; on the - strand too, BED has the "
                        "lesser first",
                        SPAN_SHOWN(cells[START]), SPAN_SHOWN(cells[END]));
    if (start == end && bed->empty_rows++ == 0)
        bed->first_empty = number;
    return add_row(bed, cells, start, end, error);
}

static jumble_status blame(struct bed *bed, uint64_t number, jumble_error *error)
{
    if (error->status == JUMBLE_FAILED_PRECONDITION && bed->foreign && bed->rows == 0)
        return BAD_FILE(error, "%s is not BED: it looks like %s", bed->file, bed->foreign);
    jumble_error_set(error, error->status, "%s, line %" PRIu64 ": %s", bed->file, number,
                     error->message);
    line_input_blame_damage(bed->input, error);
    return error->status;
}

static jumble_status read_lines(struct bed *bed, jumble_error *error)
{
    size_t size;
    const char *start = line_input_peek(bed->input, &size);
    bed->foreign = size > 0 && *start == '>' ? "FASTA" : foreign_format(start, size);
    struct line line;
    JUMBLE_TRY(line_input_next(bed->input, &line, error));
    while (line.text) {
        /* What comes after the first fragment of a long line is in no cell that is needed. */
        if (!line.continues &&
            take_line(bed, (struct span){line.text, line.size}, line.number, error) != JUMBLE_OK)
            return blame(bed, line.number, error);
        JUMBLE_TRY(line_input_next(bed->input, &line, error));
    }
    if (bed->rows == 0)
        options_warn(&bed->options, "%s is empty: it holds no regions", bed->file);
    if (bed->empty_rows > 0)
        options_warn(&bed->options,
                     "%s, line %" PRIu64
                     ": the region is empty, since BED counts from 0 and leaves "
                     "out the end; %" PRIu64 " of %" PRIu64 " are so",
                     bed->file, bed->first_empty, bed->empty_rows, bed->rows);
    return JUMBLE_OK;
}

jumble_status jumble_regions_read(const char *path, const jumble_read_options *options,
                                  jumble_inquiry *inquiry, jumble_error *error)
{
    struct bed bed = {jumble_file_name(path), options_or_defaults(options, MAX_HELD_INPUT),
                      .inquiry = inquiry};
    jumble_error cause;
    jumble_inquiry_use_regions(inquiry);
    jumble_status status = line_input_open(path, &bed.options, &bed.input, &cause);
    if (status == JUMBLE_OK)
        status = read_lines(&bed, &cause);
    line_input_close(bed.input);
    jumble_buffer_free(&bed.texts);
    return status == JUMBLE_OK ? JUMBLE_OK : JUMBLE_FAIL(error, status, "%s", cause.message);
}
