/* The process's `cgroup` file names its group in each hierarchy, and the table of mounts says where
 * that hierarchy's folders are. Version 1 has a hierarchy per controller, version 2 has one for
 * all, and a machine may have both. */
#include "base/cgroup.h"

#include <limits.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/mounts.h"
#include "base/number.h"

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    int size = snprintf(path, sizeof path, "%s/%s", folder, name);
    return size < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* The first or the second word of a file. 0 if that is no number, as "max" and -1 are not. */
static uint64_t read_number(const char *folder, const char *name, bool second)
{
    char line[64];
    FILE *file = open_in(folder, name);
    const char *word = file ? fgets(line, sizeof line, file) : NULL;
    if (file)
        fclose(file);
    if (word && second && (word = strchr(word, ' ')))
        word++;
    uint64_t number;
    return word && jumble_parse_whole(word, strcspn(word, " \n"), &number) ? number : 0;
}

static void obey(const char *folder, bool is_unified, jumble_cgroup *limits)
{
    uint64_t bytes =
        read_number(folder, is_unified ? "memory.max" : "memory.limit_in_bytes", false);
    uint64_t quota = read_number(folder, is_unified ? "cpu.max" : "cpu.cfs_quota_us", false);
    uint64_t period =
        quota ? read_number(folder, is_unified ? "cpu.max" : "cpu.cfs_period_us", is_unified) : 0;
    if (bytes)
        limits->memory = JUMBLE_MIN(limits->memory, bytes);
    if (period)
        limits->processors = JUMBLE_MIN(limits->processors, (quota - 1) / period + 1);
}

/* A container may have only its own part of the hierarchy mounted. */
static void obey_upwards(const jumble_mounts *mount, const char *group, bool is_unified,
                         jumble_cgroup *limits)
{
    size_t hidden = strcmp(mount->root, "/") == 0 ? 0 : strlen(mount->root);
    if (strncmp(group, mount->root, hidden) != 0 || (group[hidden] && group[hidden] != '/'))
        return;
    char folder[PATH_MAX];
    const char *below = strcmp(group + hidden, "/") == 0 ? "" : group + hidden;
    if (snprintf(folder, sizeof folder, "%s%s", mount->point, below) >= (int)sizeof folder)
        return;
    for (;;) {
        obey(folder, is_unified, limits);
        char *slash = strrchr(folder + strlen(mount->point), '/');
        if (!slash)
            return;
        *slash = '\0';
    }
}

/* Its lines are number:controllers:group, and that of version 2 has no controllers. */
static void obey_hierarchy(const char *process, const jumble_mounts *mount, const char *controller,
                           jumble_cgroup *limits)
{
    char line[PATH_MAX];
    FILE *file = open_in(process, "cgroup");
    while (file && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        if (group && (controller ? jumble_options_have(controllers, controller) : !*controllers))
            obey_upwards(mount, group, !controller, limits);
    }
    if (file)
        fclose(file);
}

jumble_cgroup jumble_cgroup_of(const char *process)
{
    static const char *const controllers[] = {"memory", "cpu"};
    jumble_cgroup limits = {UINT64_MAX, UINT64_MAX};
    jumble_mounts mount = jumble_mounts_open(process);
    while (jumble_mounts_next(&mount)) {
        if (strcmp(mount.type, "cgroup2") == 0)
            obey_hierarchy(process, &mount, NULL, &limits);
        for (size_t i = 0; i < JUMBLE_COUNT_OF(controllers); i++)
            if (strcmp(mount.type, "cgroup") == 0 &&
                jumble_options_have(mount.options, controllers[i]))
                obey_hierarchy(process, &mount, controllers[i], &limits);
    }
    jumble_mounts_close(&mount);
    return limits;
}

static jumble_cgroup own;

static void read_own(void)
{
    own = jumble_cgroup_of(JUMBLE_OWN_PROCESS);
}

jumble_cgroup jumble_own_cgroup(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_own);
    return own;
}

uint64_t jumble_usable_memory(void)
{
    uint64_t physical = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    return JUMBLE_MIN(physical, jumble_own_cgroup().memory);
}
