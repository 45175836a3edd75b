#include "machine.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/number.h"

/* What follows `prefix` on the first line that starts with it; empty if none does. */
static void read_line(const char *path, const char *prefix, char rest[PATH_MAX])
{
    FILE *file = fopen(path, "re");
    size_t skip = strlen(prefix);
    bool found = false;
    while (file && !found && fgets(rest, PATH_MAX, file))
        found = strncmp(rest, prefix, skip) == 0;
    size_t size = found ? strcspn(rest + skip, "\n") : 0;
    memmove(rest, rest + skip, size);
    rest[size] = '\0';
    if (file)
        fclose(file);
}

uint64_t machine_memory(void)
{
    uint64_t bytes = jumble_physical_memory();
    char group[PATH_MAX];
    read_line("/proc/self/cgroup", "0::", group);
    for (;;) {
        char path[PATH_MAX + 32];
        char value[PATH_MAX];
        uint64_t limit;
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        read_line(path, "", value);
        if (jumble_parse_whole(value, strlen(value), &limit))
            bytes = JUMBLE_MIN(bytes, limit);
        char *slash = strrchr(group, '/');
        if (!slash)
            return bytes;
        *slash = '\0';
    }
}

uint64_t machine_raise_open_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return UINT64_MAX;
    bool raised = setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max}) == 0;
    return raised ? files.rlim_max : files.rlim_cur;
}
