#include "stored/classes/classes.h"

#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/serial.h"

jumble_status jumble_classes_parse(const jumble_alphabet *alphabet, const char *list,
                                   jumble_class members[JUMBLE_MAX_CLASSES], size_t *count,
                                   jumble_error *error)
{
    *count = 0;
    for (const char *at = list, *end = list; *end; at = end + 1) {
        end = strchrnul(at, ',');
        jumble_class next;
        jumble_error cause;
        if (jumble_class_parse(alphabet, at, (size_t)(end - at), &next, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "class '%.*s': %s", (int)(end - at), at, cause.message);
        bool known = alphabet->size == 2; /* its index is that boundary */
        for (size_t i = 0; i < *count; i++)
            known |= jumble_classes_split_alike(&members[i], &next, alphabet->size);
        if (!known && *count == JUMBLE_MAX_CLASSES)
            return JUMBLE_INVALID(error, "an index stores at most %d classes", JUMBLE_MAX_CLASSES);
        if (!known)
            members[(*count)++] = next;
    }
    return JUMBLE_OK;
}

jumble_status jumble_classes_build(jumble_classes *classes, const jumble_text *text,
                                   const jumble_build_options *options,
                                   const jumble_monitor *monitor, jumble_error *error)
{
    jumble_class members[JUMBLE_MAX_CLASSES];
    size_t count;
    *classes = (jumble_classes){0};
    JUMBLE_TRY(jumble_classes_parse(&text->alphabet, options->classes, members, &count, error));
    classes->items = jumble_allocate(count, sizeof *classes->items);
    if (!classes->items)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        jumble_projection *made = &classes->items[classes->count++];
        jumble_stage stage = {monitor, (double)i / (double)count, (double)i / (double)count};
        const jumble_monitor staged = jumble_stage_monitor(&stage);
        JUMBLE_TRY(jumble_projection_make(made, text, &members[i], &staged, error));
        stage.to += 1 / (double)count;
        jumble_boundary_plan plan = {text, &made->text.planes[0], UINT64_MAX, *options, &staged};
        JUMBLE_TRY(jumble_boundary_build(&plan, &made->boundary, &(jumble_build_stats){0}, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_classes_save(const jumble_classes *classes, const jumble_sink *sink,
                                  jumble_error *error)
{
    JUMBLE_TRY(jumble_write(sink, &(uint64_t){classes->count}, sizeof(uint64_t), error));
    for (size_t i = 0; i < classes->count; i++) {
        const jumble_projection *stored = &classes->items[i];
        JUMBLE_TRY(jumble_write(sink, stored->members.has, JUMBLE_MAX_SYMBOLS, error));
        JUMBLE_TRY(jumble_boundary_save(&stored->boundary, sink, error));
    }
    return JUMBLE_OK;
}

jumble_status jumble_classes_load(jumble_classes *classes, const jumble_text *text,
                                  jumble_source *source, jumble_error *error)
{
    uint64_t count;
    *classes = (jumble_classes){0};
    JUMBLE_TRY(jumble_read(source, &count, sizeof count, error));
    if (count > JUMBLE_MAX_CLASSES)
        return JUMBLE_MALFORMED(error, "the index has too many classes");
    classes->items = jumble_allocate(count, sizeof *classes->items);
    if (!classes->items)
        return JUMBLE_NO_MEMORY(error);
    while (classes->count < count) {
        uint8_t bytes[JUMBLE_MAX_SYMBOLS];
        jumble_class members;
        JUMBLE_TRY(jumble_read(source, bytes, sizeof bytes, error));
        for (size_t symbol = 0; symbol < JUMBLE_MAX_SYMBOLS; symbol++)
            members.has[symbol] = bytes[symbol] != 0;
        jumble_projection *made = &classes->items[classes->count++];
        JUMBLE_TRY(jumble_projection_make(made, text, &members, NULL, error));
        JUMBLE_TRY(jumble_boundary_load(&made->boundary, text->longest_run, source, error));
    }
    return JUMBLE_OK;
}

void jumble_classes_free(jumble_classes *classes)
{
    for (size_t i = 0; i < classes->count; i++)
        jumble_projection_free(&classes->items[i]);
    free(classes->items);
    *classes = (jumble_classes){0};
}
