#include "cli/picture.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

jumble_status picture_open(struct picture *picture, const char *path, jumble_error *error)
{
    /* Another ending is a wish for another format, or a slip that would overwrite data. */
    const char *ending = strrchr(path, '.');
    if (strcmp(path, "-") == 0 ||
        (ending && !strchr(ending, '/') && strcasecmp(ending, ".svg") != 0))
        return JUMBLE_INVALID(error, "--plot takes a file named like FILE.svg, not '%.300s'", path);
    if (!(picture->svg = open_memstream(&picture->text, &picture->size)))
        return JUMBLE_NO_MEMORY(error);
    return whole_file_open(&picture->file, path, DEFFILEMODE, error);
}

jumble_status picture_commit(struct picture *picture, jumble_error *error)
{
    if (fflush(picture->svg) != 0 || ferror(picture->svg) || !picture->text)
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(whole_file_append(&picture->file, picture->text, picture->size, error));
    return whole_file_commit(&picture->file, error);
}

void picture_close(struct picture *picture)
{
    if (picture->svg)
        fclose(picture->svg);
    free(picture->text);
    whole_file_close(&picture->file);
}
