#include "wire/rows.h"

#include <errno.h>
#include <stdlib.h>

#include "base/printable.h"
#include "wire/grpc.h"
#include "wire/records.h"

#define TEXT_PER_MESSAGE ((uint64_t)1 << 20)

static uint64_t text_size(const jumble_column *column)
{
    return column->text_count ? column->ends[column->text_count - 1] : 0;
}

static void describe(Jumble__V1__Column *message, const jumble_column *column, size_t count)
{
    message->name = (char *)column->name;
    message->type = (Jumble__V1__ColumnType)column->type;
    message->wholes = (uint64_t *)column->wholes;
    message->n_wholes = column->wholes ? count : 0;
    message->numbers = (double *)column->numbers;
    message->n_numbers = column->numbers ? count : 0;
    message->ends = (uint64_t *)column->ends;
    message->n_ends = column->text_count;
    message->picks = (uint32_t *)column->picks;
    message->n_picks = column->picks ? count : 0;
}

static bool send_explained(Jumble__V1__Rows *message, const jumble_rows *rows, jumble_buffer *out)
{
    size_t count = message->n_explanations = rows->explanation_count;
    Jumble__V1__Explanation *items = jumble_allocate(count, sizeof *items);
    message->explanations = jumble_allocate(count, sizeof(Jumble__V1__Explanation *));
    for (size_t i = 0; items && message->explanations && i < count; i++) {
        items[i] = jumble_explanation_to_wire(&rows->explanations[i]);
        message->explanations[i] = &items[i];
    }
    bool is_sent = items && message->explanations && jumble_grpc_append(out, &message->base);
    free(items);
    free(message->explanations);
    return is_sent;
}

bool jumble_rows_send(jumble_rows_sending *sending, jumble_buffer *out)
{
    const jumble_rows *rows = sending->rows;
    Jumble__V1__Rows message = JUMBLE__V1__ROWS__INIT;
    Jumble__V1__Column columns[JUMBLE_MAX_COLUMNS];
    Jumble__V1__Column *list[JUMBLE_MAX_COLUMNS];
    bool is_first = sending->sent == 0;
    uint64_t until = sending->sent + TEXT_PER_MESSAGE;
    uint64_t before = 0; /* the text of the columns so far */
    for (size_t i = 0; i < rows->column_count; i++) {
        const jumble_column *column = &rows->columns[i];
        jumble__v1__column__init(list[i] = &columns[i]);
        if (is_first)
            describe(list[i], column, rows->count);
        uint64_t from = JUMBLE_MAX(sending->sent, before);
        uint64_t end = JUMBLE_MIN(until, before + text_size(column));
        if (from < end)
            columns[i].characters =
                (ProtobufCBinaryData){end - from, (uint8_t *)column->characters + (from - before)};
        before += text_size(column);
    }
    message.columns = list;
    message.n_columns = rows->column_count;
    message.continues = before > until;
    *sending = message.continues ? (jumble_rows_sending){rows, until} : (jumble_rows_sending){0};
    if (!is_first)
        return jumble_grpc_append(out, &message.base);
    message.count = (uint32_t)rows->count;
    message.done = rows->done;
    message.warnings = (char **)rows->warnings;
    message.n_warnings = rows->warning_count;
    return send_explained(&message, rows, out);
}

static bool texts_fit(const jumble_column *column, size_t count, size_t picks, uint64_t size)
{
    bool fit = picks ? picks == count : column->text_count == 1 || column->text_count == count;
    for (size_t i = 0; fit && i < column->text_count; i++)
        fit = column->ends[i] <= size && (i == 0 || column->ends[i - 1] <= column->ends[i]);
    for (size_t i = 0; fit && i < picks; i++)
        fit = column->picks[i] < column->text_count;
    return fit;
}

static bool read_column(jumble_column *column, const Jumble__V1__Column *message, size_t count,
                        ProtobufCBinaryData characters)
{
    *column = (jumble_column){.name = message->name, .type = (jumble_column_type)message->type};
    if (column->type == JUMBLE_COLUMN_NUMBER) {
        column->numbers = message->numbers;
        return message->n_numbers == count;
    }
    if (column->type != JUMBLE_COLUMN_TEXT) {
        column->wholes = message->wholes;
        return (unsigned)column->type < JUMBLE_COLUMN_NUMBER && message->n_wholes == count;
    }
    column->characters = (const char *)characters.data;
    column->ends = message->ends;
    column->text_count = message->n_ends;
    column->picks = message->n_picks ? message->picks : NULL;
    return texts_fit(column, count, message->n_picks, characters.len);
}

static jumble_status complete(jumble_rows_receiving *receiving)
{
    const Jumble__V1__Rows *first = receiving->first;
    for (size_t i = 0; i < first->n_columns; i++) {
        const jumble_buffer *gathered = &receiving->characters[i];
        if (!read_column(&receiving->columns[i], first->columns[i], first->count,
                         gathered->size ? (ProtobufCBinaryData){gathered->size, gathered->data}
                                        : first->columns[i]->characters))
            return JUMBLE_INTERNAL;
    }
    for (size_t i = 0; i < first->n_warnings; i++)
        if (!jumble_is_printable(first->warnings[i]))
            return JUMBLE_INTERNAL;
    receiving->explanations = jumble_allocate(first->n_explanations, sizeof(jumble_explanation));
    if (!receiving->explanations)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < first->n_explanations; i++)
        receiving->explanations[i] = jumble_explanation_from_wire(first->explanations[i]);
    receiving->rows = (jumble_rows){first->count,          receiving->columns,
                                    first->n_columns,      (const char *const *)first->warnings,
                                    first->n_warnings,     receiving->explanations,
                                    first->n_explanations, first->done};
    return JUMBLE_OK;
}

static jumble_status gather(jumble_rows_receiving *receiving, const Jumble__V1__Rows *message)
{
    if (message->n_columns != receiving->first->n_columns)
        return JUMBLE_INTERNAL;
    for (size_t i = 0; i < message->n_columns; i++) {
        ProtobufCBinaryData more = message->columns[i]->characters;
        if (more.len > 0 && !jumble_buffer_append(&receiving->characters[i], more.data, more.len))
            return JUMBLE_RESOURCE_EXHAUSTED;
    }
    return JUMBLE_OK;
}

jumble_status jumble_rows_receive(jumble_rows_receiving *receiving, const uint8_t *data,
                                  size_t size)
{
    if (!receiving->is_partial)
        jumble_rows_receiving_free(receiving);
    errno = 0;
    Jumble__V1__Rows *message = jumble__v1__rows__unpack(NULL, size, data);
    if (!message)
        return errno == ENOMEM ? JUMBLE_RESOURCE_EXHAUSTED : JUMBLE_INTERNAL;
    receiving->first = receiving->first ? receiving->first : message;
    jumble_status status = message->n_columns > JUMBLE_MAX_COLUMNS ? JUMBLE_INTERNAL : JUMBLE_OK;
    if (status == JUMBLE_OK && (message->continues || receiving->is_partial))
        status = gather(receiving, message);
    receiving->is_partial = message->continues;
    if (message != receiving->first)
        jumble__v1__rows__free_unpacked(message, NULL);
    return status != JUMBLE_OK || receiving->is_partial ? status : complete(receiving);
}

void jumble_rows_receiving_free(jumble_rows_receiving *receiving)
{
    if (receiving->first)
        jumble__v1__rows__free_unpacked(receiving->first, NULL);
    for (size_t i = 0; i < JUMBLE_MAX_COLUMNS; i++)
        jumble_buffer_free(&receiving->characters[i]);
    free(receiving->explanations);
    *receiving = (jumble_rows_receiving){0};
}
