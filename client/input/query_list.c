#include "input/query_list.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "input/formats.h"
#include "input/lines.h"
#include "input/query.h"

jumble_status query_list_add(struct query_list *list, const jumble_alphabet *alphabet,
                             const char *query, jumble_error *error)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    JUMBLE_TRY(query_parse(alphabet, query, counts, error));
    if (!jumble_buffer_append(&list->texts, query, strlen(query) + 1))
        return JUMBLE_NO_MEMORY(error);
    list->count++;
    return JUMBLE_OK;
}

static bool is_syntax(const jumble_alphabet *alphabet, uint8_t character)
{
    return alphabet->code[character] >= JUMBLE_MAX_SYMBOLS;
}

/* Adds a line, which has room for one more byte. */
static jumble_status add_line(struct query_list *list, const jumble_alphabet *alphabet, char *text,
                              size_t size, jumble_error *error)
{
    if (memchr(text, '\0', size))
        return JUMBLE_INVALID(error, "a query cannot hold a NUL byte");
    for (; size > 0 && isspace((uint8_t)*text); size--)
        text++;
    while (size > 0 && isspace((uint8_t)text[size - 1]) && is_syntax(alphabet, ' '))
        size--;
    /* A spreadsheet quotes a cell that holds commas. */
    if (size >= 2 && *text == '"' && text[size - 1] == '"' && is_syntax(alphabet, '"')) {
        text++;
        size -= 2;
    }
    if (size == 0 || (*text == '#' && (is_syntax(alphabet, '#') || !memchr(text, '=', size))))
        return JUMBLE_OK;
    text[size] = '\0';
    return query_list_add(list, alphabet, text, error);
}

static jumble_status add_lines(struct query_list *list, const jumble_alphabet *alphabet,
                               struct line_input *input, jumble_buffer *whole, const char *name,
                               jumble_error *error)
{
    size_t size;
    const char *start = line_input_peek(input, &size);
    const char *format = foreign_format(start, size);
    struct line line;
    JUMBLE_TRY(line_input_next(input, &line, error));
    while (line.text) {
        uint64_t number = line.number;
        whole->size = 0;
        do {
            if (!jumble_buffer_append(whole, line.text, line.size) || !jumble_buffer_room(whole, 1))
                return JUMBLE_NO_MEMORY(error);
            JUMBLE_TRY(line_input_next(input, &line, error));
        } while (line.text && line.continues);
        jumble_error cause;
        if (add_line(list, alphabet, (char *)whole->data, whole->size, &cause) == JUMBLE_OK)
            continue;
        if (format)
            return JUMBLE_INVALID(error, "%s looks like %s: give a text file with a query per line",
                                  name, format);
        return JUMBLE_FAIL(error, cause.status, "%s, line %" PRIu64 ": %s", name, number,
                           cause.message);
    }
    return JUMBLE_OK;
}

jumble_status query_list_read(struct query_list *list, const jumble_alphabet *alphabet,
                              const char *path, jumble_error *error)
{
    struct line_input *input;
    jumble_buffer whole = {0};
    jumble_status status = line_input_open(path, &input, error);
    if (status == JUMBLE_OK)
        status = add_lines(list, alphabet, input, &whole, input_name(path), error);
    jumble_buffer_free(&whole);
    line_input_close(input);
    return status;
}
