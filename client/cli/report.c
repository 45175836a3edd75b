#include "cli/report.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/printable.h"
#include "program/output.h"

#define MAX_COLUMNS 8

struct cell {
    char text[JUMBLE_MESSAGE_SIZE + 1];
};

static struct cell cell_of(const char *field, const json_t *value)
{
    struct cell cell = {""};
    if (json_is_string(value))
        jumble_printable_copy(cell.text, sizeof cell.text, json_string_value(value), SIZE_MAX);
    else if (json_is_integer(value))
        snprintf(cell.text, sizeof cell.text, "%lld", json_integer_value(value));
    else if (json_is_boolean(value))
        snprintf(cell.text, sizeof cell.text, "%s", json_is_true(value) ? "yes" : "no");
    else if (strcmp(field, "progress") == 0)
        snprintf(cell.text, sizeof cell.text, "%.0f%%", 100 * json_real_value(value));
    else if (json_is_real(value))
        snprintf(cell.text, sizeof cell.text, "%.3f", json_real_value(value));
    for (size_t i = 0, used = 0; i < json_array_size(value) && used < sizeof cell.text; i++)
        used += (size_t)snprintf(cell.text + used, sizeof cell.text - used, "%s%s", i ? " " : "",
                                 json_string_value(json_array_get(value, i)));
    return cell;
}

static int write_json(const char *bytes, size_t size, void *context)
{
    (void)context;
    for (size_t at = 0; at < size; at++) {
        if (!jumble_is_layout_control(bytes + at, size - at)) {
            output_bytes(bytes + at, 1);
            continue;
        }
        output_format("\\u%04x", 0x2000 | (bytes[at + 1] & 0x3f) << 6 | (bytes[at + 2] & 0x3f));
        at += 2;
    }
    return 0;
}

static jumble_status print_json(json_t *value, jumble_error *error)
{
    bool dumped = value && json_dump_callback(value, write_json, NULL,
                                              JSON_INDENT(2) | JSON_REAL_PRECISION(6)) == 0;
    json_decref(value);
    if (!dumped)
        return JUMBLE_NO_MEMORY(error);
    output_text("\n");
    return JUMBLE_OK;
}

static void print_fields(json_t *object, int indent)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *field = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at);
        struct cell cell = cell_of(field, value);
        if (json_is_object(value)) {
            output_format("%s\n", field);
            print_fields(value, indent + 2);
        } else if (*cell.text) {
            output_format("%*s%-*s %s\n", indent, "", 16 - indent, field, cell.text);
        }
    }
}

jumble_status report_object(struct invocation *invocation, json_t *object)
{
    if (!object || invocation->option[OPTION_JSON])
        return print_json(object, &invocation->error);
    print_fields(object, 0);
    json_decref(object);
    return JUMBLE_OK;
}

/* In characters, not bytes. */
static size_t width_of(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

/* Row 0 is the header. */
static struct cell cell_at(const json_t *array, const char *const *columns, size_t row,
                           size_t column)
{
    if (row > 0)
        return cell_of(columns[column],
                       json_object_get(json_array_get(array, row - 1), columns[column]));
    struct cell cell;
    snprintf(cell.text, sizeof cell.text, "%s%s", column == 0 ? "#" : "", columns[column]);
    return cell;
}

jumble_status report_array(struct invocation *invocation, json_t *array, const char *const *columns)
{
    if (!array || invocation->option[OPTION_JSON])
        return print_json(array, &invocation->error);
    size_t widths[MAX_COLUMNS] = {0};
    for (size_t row = 0; row <= json_array_size(array); row++) {
        for (size_t column = 0; columns[column]; column++) {
            size_t width = width_of(cell_at(array, columns, row, column).text);
            widths[column] = JUMBLE_MAX(widths[column], width);
        }
    }
    for (size_t row = 0; row <= json_array_size(array); row++) {
        size_t gap = 0;
        for (size_t column = 0; columns[column]; column++) {
            struct cell cell = cell_at(array, columns, row, column);
            output_format("%*s%s", *cell.text ? (int)gap : 0, "", cell.text);
            gap = (*cell.text ? 0 : gap) + widths[column] - width_of(cell.text) + 2;
        }
        output_text("\n");
    }
    json_decref(array);
    return JUMBLE_OK;
}
