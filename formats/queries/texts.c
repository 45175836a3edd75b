#include "formats/queries/texts.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "formats/queries/query_file.h"
#include "formats/sheets/choice.h"
#include "query/language/dialect.h"

jumble_status jumble_query_texts_new(const jumble_alphabet *alphabet,
                                     const jumble_read_options *options, jumble_query_texts **texts,
                                     jumble_error *error)
{
    if (!(*texts = calloc(1, sizeof **texts)))
        return JUMBLE_NO_MEMORY(error);
    (*texts)->alphabet = *alphabet;
    (*texts)->options = options_or_defaults(options, MAX_HELD_INPUT);
    return JUMBLE_OK;
}

void jumble_query_texts_free(jumble_query_texts *texts)
{
    if (!texts)
        return;
    jumble_dialect_free(texts->dialect);
    free(texts->ignored_columns);
    free(texts->sheets);
    jumble_buffer_free(&texts->bytes);
    jumble_buffer_free(&texts->spelled);
    free(texts);
}

jumble_status jumble_query_texts_ignore_columns(jumble_query_texts *texts, const char *columns,
                                                jumble_error *error)
{
    return choice_keep(&texts->ignored_columns, columns, error);
}

jumble_status jumble_query_texts_use_sheets(jumble_query_texts *texts, const char *sheets,
                                            jumble_error *error)
{
    return choice_keep(&texts->sheets, sheets, error);
}

bool jumble_query_texts_has_read_workbook(const jumble_query_texts *texts)
{
    return texts->has_read_workbook;
}

jumble_status texts_store(jumble_query_texts *texts, const char *id, const char *text,
                          jumble_error *error)
{
    size_t id_size = strlen(id) + 1;
    size_t text_size = strlen(text) + 1;
    uint8_t *out = jumble_buffer_room(&texts->bytes, id_size + text_size);
    if (!out)
        return JUMBLE_NO_MEMORY(error);
    memcpy(mempcpy(out, id, id_size), text, text_size);
    texts->bytes.size += id_size + text_size;
    texts->count++;
    return JUMBLE_OK;
}

jumble_status jumble_query_texts_add(jumble_query_texts *texts, const char *text,
                                     jumble_error *error)
{
    const struct query_file file = {
        .alphabet = &texts->alphabet, .dialect = texts->dialect, .has_rules = texts->are_rules};
    if (!strchr(text, '=') && !jumble_alphabet_is_raw(file.alphabet) &&
        (*text < '0' || *text > '9' || (*text == '5' && !strchr(text, ',')))) {
        texts->spelled.size = 0;
        if (!query_file_spell(&file, span_trimmed((struct span){text, strlen(text)}),
                              &texts->spelled))
            return JUMBLE_NO_MEMORY(error);
        text = strchr((const char *)texts->spelled.data, '=') ? (const char *)texts->spelled.data
                                                              : text;
    }
    JUMBLE_TRY(query_file_check(&file, text, error));
    return texts_store(texts, "", text, error);
}

jumble_status jumble_query_texts_use_options(jumble_query_texts *texts,
                                             const jumble_inquiry *inquiry, jumble_error *error)
{
    jumble_dialect_free(texts->dialect);
    return jumble_dialect_new(&texts->alphabet, inquiry, &texts->dialect, error);
}

void jumble_query_texts_use_rules(jumble_query_texts *texts)
{
    texts->are_rules = true;
}

size_t jumble_query_texts_size(const jumble_query_texts *texts)
{
    return texts->count;
}

bool jumble_query_texts_next(const jumble_query_texts *texts, size_t *cursor,
                             jumble_labelled_query *query)
{
    if (*cursor >= texts->bytes.size)
        return false;
    const char *id = (const char *)texts->bytes.data + *cursor;
    query->text = id + strlen(id) + 1;
    query->label = *id ? id : query->text;
    *cursor += (size_t)(query->text - id) + strlen(query->text) + 1;
    return true;
}
