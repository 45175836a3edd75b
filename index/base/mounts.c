#include "base/mounts.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>

jumble_mounts jumble_mounts_open(const char *process)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/mountinfo", process);
    return (jumble_mounts){.file = fopen(path, "re")};
}

/* Takes the next field, in which a blank or a backslash is a backslash and three octal digits. */
static const char *take_field(char **rest)
{
    char *field = strsep(rest, " \n");
    if (!field)
        return "";
    char *to = field;
    for (const char *from = field; *from; from++) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to++ = (char)((from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0'));
            from += 3;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    return field;
}

/* A line is: id, parent, major:minor, root, point, any more, a dash, type, source, options. */
bool jumble_mounts_next(jumble_mounts *mounts)
{
    if (!mounts->file || getline(&mounts->line, &mounts->capacity, mounts->file) < 0)
        return false;
    char *rest = mounts->line;
    char *colon;
    take_field(&rest);
    take_field(&rest);
    unsigned major = (unsigned)strtoul(take_field(&rest), &colon, 10);
    mounts->device = makedev(major, *colon ? (unsigned)strtoul(colon + 1, NULL, 10) : 0);
    mounts->root = take_field(&rest);
    mounts->point = take_field(&rest);
    while (rest && strcmp(take_field(&rest), "-") != 0)
        continue;
    mounts->type = take_field(&rest);
    take_field(&rest);
    mounts->options = take_field(&rest);
    return true;
}

void jumble_mounts_close(jumble_mounts *mounts)
{
    if (mounts->file)
        fclose(mounts->file);
    free(mounts->line);
}

bool jumble_options_have(const char *options, const char *word)
{
    for (const char *at = options; *at; at += *at == ',') {
        size_t size = strcspn(at, ",");
        if (size == strlen(word) && memcmp(at, word, size) == 0)
            return true;
        at += size;
    }
    return false;
}
