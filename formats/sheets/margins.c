#include "formats/sheets/margins.h"

#include <ctype.h>

struct span text_next_line(struct span *rest)
{
    const char *end = memchr(rest->text, '\n', rest->size);
    struct span line = {rest->text, end ? (size_t)(end - rest->text) : rest->size};
    size_t size = line.size + (end != NULL);
    *rest = (struct span){rest->text + size, rest->size - size};
    return line;
}

static bool is_padding(char character)
{
    return isspace((uint8_t)character) || (character && strchr(CELL_SEPARATORS "\"", character));
}

struct span line_bare(struct span line)
{
    while (line.size > 0 && is_padding(line.text[line.size - 1]))
        line.size--;
    while (line.size > 0 && is_padding(line.text[0]))
        line = (struct span){line.text + 1, line.size - 1};
    return span_trimmed(line);
}

char line_named_separator(struct span line)
{
    size_t at = line.size > 0 && line.text[0] == '"';
    if (line.size < at + 5 || !span_is((struct span){line.text + at, 4}, "sep="))
        return '\0';
    char separator = line.text[at + 4];
    struct span rest = {line.text + at + 5, line.size - at - 5};
    if (!separator || !strchr(CELL_SEPARATORS "|", separator) || line_bare(rest).size > 0)
        return '\0';
    return separator;
}

struct span header_uncommented(struct span line)
{
    size_t at = 0;
    while (at < line.size && line.text[at] == ' ')
        at++;
    if (at == line.size || line.text[at] != '#')
        return line;
    while (at < line.size && line.text[at] == '#')
        at++;
    return (struct span){line.text + at, line.size - at};
}

struct span header_cell(const struct row *header, size_t column)
{
    struct span cell = row_cell(header, column);
    return column == 0 ? span_trimmed(header_uncommented(cell)) : cell;
}

bool cell_is_formula_error(struct span text)
{
    static const char *const errors[] = {"#N/A",  "#REF!",  "#VALUE!", "#DIV/0!", "#NAME?",
                                         "#NUM!", "#NULL!", "#SPILL!", "#ERROR!", UNCALCULATED};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(errors) && text.size > 0 && *text.text == '#'; i++)
        if (text.size >= strlen(errors[i]) && memcmp(text.text, errors[i], strlen(errors[i])) == 0)
            return true;
    return false;
}

const char *formula_advice(struct span cell)
{
    return span_is(cell, UNCALCULATED) ? "the formula has no value yet: open the workbook in a "
                                         "spreadsheet, and save it"
                                       : "the formula has failed";
}

/* A spreadsheet does not quote the id #1 or the value #N/A, and neither may vanish as a comment. */
bool line_is_comment(struct span line, size_t columns, char separator)
{
    struct span rest = header_uncommented(line);
    if (rest.text == line.text || cell_is_formula_error(line))
        return false;
    return rest.size == 0 || *rest.text == ' ' ||
           (columns > 1 && !memchr(rest.text, separator, rest.size));
}

bool line_is_numbered(struct span line, char separator)
{
    struct span rest = header_uncommented(line);
    size_t at = 0;
    if (rest.text == line.text)
        return false;
    rest = span_trimmed(rest);
    while (at < rest.size && isdigit((uint8_t)rest.text[at]))
        at++;
    return at > 0 && at < rest.size && rest.text[at] == separator;
}
