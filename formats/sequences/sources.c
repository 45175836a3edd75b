#include "formats/sequences/sources.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#define MOST_NAMED 100 /* of the members that one archive has skipped */

jumble_status sources_add(struct sources *sources, const char *path, jumble_error *error)
{
    struct stat file = {0};
    if (strcmp(path, "-") != 0 && stat(path, &file) != 0)
        return BAD_FILE(error, "cannot open %s: %s", path, strerror(errno));
    if (!jumble_buffer_append(&sources->paths, path, strlen(path) + 1))
        return JUMBLE_NO_MEMORY(error);
    sources->has_stream |= !S_ISREG(file.st_mode);
    sources->total_bytes += (uint64_t)file.st_size;
    return JUMBLE_OK;
}

static jumble_status keep_name(struct sources *sources, const char *name, const char **kept,
                               jumble_error *error)
{
    if (!jumble_reserve(&sources->names, &sources->name_capacity, sources->name_count + 1,
                        sizeof *sources->names) ||
        !(sources->names[sources->name_count] = strdup(name)))
        return JUMBLE_NO_MEMORY(error);
    *kept = sources->names[sources->name_count++];
    return JUMBLE_OK;
}

static void drop_name(struct sources *sources)
{
    free(sources->names[--sources->name_count]);
}

static jumble_status leave_archive(struct sources *sources, jumble_error *error)
{
    const char *name = byte_input_name(sources->file);
    archive_input_close(sources->archives[--sources->depth]);
    if (sources->depth > 0)
        return JUMBLE_OK;
    if (sources->skipped > sources->named)
        options_warn(sources->options, "%" PRIu64 " more members of %s are skipped",
                     sources->skipped - sources->named, name);
    if (sources->members == 0)
        return BAD_FILE(error, "%s is an empty archive", name);
    if (sources->members == sources->skipped)
        return BAD_FILE(error, "%s is an archive, but no member has sequences to read", name);
    return JUMBLE_OK;
}

jumble_status sources_next(struct sources *sources, bool raw, struct byte_input **bytes,
                           const char **name, jumble_error *error)
{
    *bytes = NULL;
    while (sources->depth > 0) {
        struct archive_input *archive = sources->archives[sources->depth - 1];
        JUMBLE_TRY(archive_input_next(archive, bytes, error));
        if (!*bytes) {
            JUMBLE_TRY(leave_archive(sources, error));
            continue;
        }
        sources->members++;
        JUMBLE_TRY(keep_name(sources, byte_input_name(*bytes), name, error));
        if (!archive_input_is_link(archive))
            return JUMBLE_OK;
        sources_skip(sources, "a link");
    }
    if (sources->file)
        sources->finished_bytes += byte_input_position(sources->file);
    byte_input_close(sources->file);
    sources->file = NULL;
    if (sources->next_path == sources->paths.size)
        return JUMBLE_OK;
    const char *path = (const char *)sources->paths.data + sources->next_path;
    sources->next_path += strlen(path) + 1;
    sources->members = sources->skipped = sources->named = 0;
    sources->reason_count = 0;
    JUMBLE_TRY(byte_input_open(path, raw, sources->options, &sources->file, error));
    *bytes = sources->file;
    *name = jumble_file_name(path);
    return JUMBLE_OK;
}

jumble_status sources_enter(struct sources *sources, struct byte_input *bytes, jumble_error *error)
{
    if (sources->depth > 0) {
        drop_name(sources);
        sources->members--;
    }
    return archive_input_open(bytes, &sources->archives[sources->depth++], error);
}

/* A hundred reports must not hide that proteins are skipped too. */
static bool is_new_reason(struct sources *sources, const char *what)
{
    for (size_t i = 0; i < sources->reason_count; i++)
        if (sources->reasons[i] == what)
            return false;
    if (sources->reason_count == JUMBLE_COUNT_OF(sources->reasons))
        return false;
    sources->reasons[sources->reason_count++] = what;
    return true;
}

void sources_skip(struct sources *sources, const char *what)
{
    sources->skipped++;
    if (is_new_reason(sources, what) || sources->named < MOST_NAMED) {
        sources->named++;
        options_warn(sources->options, "%s is skipped: it is %s",
                     sources->names[sources->name_count - 1], what);
    }
    drop_name(sources);
}

double sources_progress(const struct sources *sources)
{
    if (sources->has_stream || sources->total_bytes == 0)
        return -1;
    uint64_t position = sources->file ? byte_input_position(sources->file) : 0;
    return (double)(sources->finished_bytes + position) / (double)sources->total_bytes;
}

void sources_free(struct sources *sources)
{
    while (sources->depth > 0)
        archive_input_close(sources->archives[--sources->depth]);
    byte_input_close(sources->file);
    while (sources->name_count > 0)
        drop_name(sources);
    free(sources->names);
    jumble_buffer_free(&sources->paths);
}
