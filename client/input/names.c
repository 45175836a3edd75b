#include "input/names.h"

#include <ctype.h>
#include <inttypes.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/printable.h"

#define MAX_WARNINGS 10

struct sighting {
    const char *name;
    const char *file;
    uint64_t line;
};

static void pass_on(struct record_names *names, const jumble_error *warning)
{
    if (++names->warnings <= MAX_WARNINGS)
        names->warn(warning->message);
    else if (names->warnings == MAX_WARNINGS + 1)
        names->warn("further warnings about record names are not shown");
}

#define WARN(names, file, line, format, ...)                                                       \
    do {                                                                                           \
        jumble_error warning;                                                                      \
        jumble_error_set(&warning, JUMBLE_OK, "%s, line %" PRIu64 ": " format, file, line,         \
                         __VA_ARGS__);                                                             \
        pass_on(names, &warning);                                                                  \
    } while (0)

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct sighting *)a)->name, ((const struct sighting *)b)->name);
}

static jumble_status remember(struct record_names *names, const char *file, uint64_t line,
                              jumble_error *error)
{
    size_t size = strlen(names->name) + 1;
    if (size > JUMBLE_MAX_RECORD_NAME + 1)
        return BAD_FILE(error, "%s, line %" PRIu64 ": the record's name is longer than %d bytes",
                        file, line, JUMBLE_MAX_RECORD_NAME);
    struct sighting *sighting = malloc(sizeof *sighting + size);
    if (!sighting)
        return JUMBLE_NO_MEMORY(error);
    *sighting = (struct sighting){memcpy(sighting + 1, names->name, size), file, line};
    struct sighting **first = tsearch(sighting, &names->seen, by_name);
    if (first && *first == sighting)
        return JUMBLE_OK;
    free(sighting);
    if (!first)
        return JUMBLE_NO_MEMORY(error);
    WARN(names, file, line,
         "the name '%.200s' was already used in %s, line %" PRIu64 "; both records are kept",
         names->name, (*first)->file, (*first)->line);
    return JUMBLE_OK;
}

jumble_status record_names_from_header(struct record_names *names, const char *header, size_t size,
                                       const char *file, uint64_t line, jumble_error *error)
{
    for (; size > 0 && isspace((uint8_t)*header); size--)
        header++;
    size_t length = 0;
    while (length < size && !isspace((uint8_t)header[length]))
        length++;
    names->records++;
    jumble_printable_copy(names->name, sizeof names->name, header, length);
    if (length == 0) {
        snprintf(names->name, sizeof names->name, "%" PRIu64, names->records);
        WARN(names, file, line, "the record has no name, so it is called '%s'", names->name);
    } else if (length <= JUMBLE_MAX_RECORD_NAME && strlen(names->name) != length) {
        WARN(names, file, line, "the name is not printable UTF-8, so it is written '%.200s'",
             names->name);
    }
    return remember(names, file, line, error);
}

jumble_status record_names_from_file(struct record_names *names, const char *file,
                                     jumble_error *error)
{
    const char *slash = strrchr(file, '/');
    names->records++;
    jumble_printable_copy(names->name, sizeof names->name, slash ? slash + 1 : file, SIZE_MAX);
    for (char *space = names->name; (space = strchr(space, ' '));)
        *space = '_'; /* some BED readers split at blanks */
    return remember(names, file, 1, error);
}

void record_names_free(struct record_names *names)
{
    tdestroy(names->seen, free);
}
