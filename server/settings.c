#include "settings.h"

#include <errno.h>
#include <getopt.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/size.h"
#include "wire/address.h"

#define DEFAULT_ADDRESS "127.0.0.1:7654"
#define DEFAULT_WORKERS 2
#define MAX_WORKERS 256

static jumble_status keep(char **setting, const char *value, jumble_error *error)
{
    free(*setting);
    *setting = strdup(value);
    return *setting ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static jumble_status set_database(struct settings *settings, const char *value, jumble_error *error)
{
    if (!*value)
        return JUMBLE_INVALID(error, "db needs a file name");
    return keep(&settings->database, value, error);
}

static jumble_status add_listen(struct settings *settings, const char *value, jumble_error *error)
{
    jumble_endpoint endpoints[JUMBLE_MAX_ENDPOINTS];
    size_t count;
    JUMBLE_TRY(jumble_address_resolve(value, endpoints, &count, error));
    if (settings->listen_count == MAX_LISTENERS)
        return JUMBLE_INVALID(error, "a daemon listens on at most %d addresses", MAX_LISTENERS);
    return keep(&settings->listen[settings->listen_count++], value, error);
}

static jumble_status set_workers(struct settings *settings, const char *value, jumble_error *error)
{
    uint64_t workers;
    if (!jumble_parse_whole(value, strlen(value), &workers) || workers < 1 || workers > MAX_WORKERS)
        return JUMBLE_INVALID(error, "workers must be a number from 1 to %d, not '%s'", MAX_WORKERS,
                              value);
    settings->workers = (unsigned)workers;
    return JUMBLE_OK;
}

static jumble_status set_memory(struct settings *settings, const char *value, jumble_error *error)
{
    return jumble_parse_size("memory", value, &settings->memory, error);
}

/* The machine's, or less if a control group says so. */
static uint64_t usable_memory(void)
{
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    char line[32];
    uint64_t limit;
    if (file && fgets(line, sizeof line, file) &&
        jumble_parse_whole(line, strcspn(line, "\n"), &limit))
        bytes = JUMBLE_MIN(bytes, limit);
    if (file)
        fclose(file);
    return bytes;
}

/* Each is a flag, and a key of the config file. */
static const struct setting {
    const char *name;
    const char *value;
    const char *help;
    jumble_status (*set)(struct settings *settings, const char *value, jumble_error *error);
} table[] = {
    {"db", "FILE", "the database; it is created if need be", set_database},
    {"listen", "ADDRESS", "unix:PATH or HOST:PORT; repeatable (default " DEFAULT_ADDRESS ")",
     add_listen},
    {"workers", "N", "how many indexes are built at once (default 2)", set_workers},
    {"memory", "SIZE", "refuse a build that may need more, such as 8G (default: all)", set_memory},
};

enum {
    SETTINGS = JUMBLE_COUNT_OF(table),
    FLAG_CONFIG = SETTINGS,
    FLAG_PRIVATE,
    FLAG_VERSION,
    FLAG_HELP,
    FLAGS
};

struct reader {
    struct settings *settings;
    bool from_flag[SETTINGS];
    const char *config;
    bool failed;
    jumble_error error; /* the first in the config file */
};

static void print_help(void)
{
    puts("Usage: jumbled --db FILE [OPTION]...\n\n"
         "Serves the datasets in FILE over gRPC, and builds their indexes in the background.\n"
         "It runs in the foreground, logs to stderr, and stops cleanly on SIGTERM.\n");
    for (size_t i = 0; i < SETTINGS; i++)
        printf("  --%s %-*s %s\n", table[i].name, 16 - (int)strlen(table[i].name), table[i].value,
               table[i].help);
    puts("  --config FILE       read the settings above as 'name = value' lines; flags beat them\n"
         "  --help, --version\n\n"
         "Example:\n  jumbled --db genomes.db --listen unix:/tmp/jumble.sock");
}

static int on_config_line(void *context, const char *section, const char *name, const char *value)
{
    (void)section;
    struct reader *reader = context;
    if (reader->failed)
        return true;
    size_t i = 0;
    while (i < SETTINGS && strcmp(name, table[i].name) != 0)
        i++;
    if (i == SETTINGS)
        jumble_error_set(&reader->error, JUMBLE_INVALID_ARGUMENT, "unknown setting '%s'", name);
    else if (reader->from_flag[i] ||
             table[i].set(reader->settings, value, &reader->error) == JUMBLE_OK)
        return true;
    reader->failed = true;
    return false;
}

static jumble_status read_config(struct reader *reader, jumble_error *error)
{
    int line = ini_parse(reader->config, on_config_line, reader);
    if (line < 0)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "cannot read %s: %s", reader->config,
                           strerror(errno));
    if (line > 0)
        return JUMBLE_INVALID(error, "%s, line %d: %s", reader->config, line,
                              reader->failed ? reader->error.message : "write 'name = value'");
    return JUMBLE_OK;
}

/* libjumble-client starts a daemon with --private; people have no use for it. */
static jumble_status set_private(struct settings *settings, const char *value, jumble_error *error)
{
    static const char *const names[] = {"read", "write", "create", "scratch"};
    for (settings->access = STORE_READ; settings->access < STORE_OWN; settings->access++)
        if (strcmp(value, names[settings->access]) == 0)
            return JUMBLE_OK;
    return JUMBLE_INVALID(error, "--private takes read, write, create or scratch");
}

static jumble_status take_flag(struct reader *reader, int flag, jumble_error *error)
{
    if (flag < SETTINGS) {
        reader->from_flag[flag] = true;
        return table[flag].set(reader->settings, optarg, error);
    }
    if (flag == FLAG_PRIVATE)
        return set_private(reader->settings, optarg, error);
    if (flag == FLAG_CONFIG)
        reader->config = optarg;
    else if (flag == FLAG_VERSION)
        puts("jumbled " JUMBLE_VERSION);
    else
        print_help();
    reader->settings->answered = flag != FLAG_CONFIG;
    return JUMBLE_OK;
}

jumble_status settings_read(struct settings *settings, int argc, char **argv, jumble_error *error)
{
    *settings = (struct settings){
        .workers = DEFAULT_WORKERS, .memory = usable_memory(), .access = STORE_OWN};
    struct reader reader = {.settings = settings};
    struct option flags[FLAGS + 1] = {
        [FLAG_CONFIG] = {"config", required_argument, NULL, FLAG_CONFIG},
        [FLAG_PRIVATE] = {"private", required_argument, NULL, FLAG_PRIVATE},
        [FLAG_VERSION] = {"version", no_argument, NULL, FLAG_VERSION},
        [FLAG_HELP] = {"help", no_argument, NULL, FLAG_HELP},
    };
    for (int i = 0; i < SETTINGS; i++)
        flags[i] = (struct option){table[i].name, required_argument, NULL, i};
    for (int flag; (flag = getopt_long(argc, argv, ":h", flags, NULL)) != -1;) {
        if (flag == '?' || flag == ':')
            return JUMBLE_INVALID(error, flag == ':' ? "%s needs a value" : "unknown option %s",
                                  argv[optind - 1]);
        JUMBLE_TRY(take_flag(&reader, flag, error));
        if (settings->answered)
            return JUMBLE_OK;
    }
    if (optind < argc)
        return JUMBLE_INVALID(error, "unexpected argument '%s'", argv[optind]);
    if (reader.config)
        JUMBLE_TRY(read_config(&reader, error));
    if (!settings->database)
        return JUMBLE_INVALID(error, "name the database with --db FILE");
    return settings->listen_count ? JUMBLE_OK : add_listen(settings, DEFAULT_ADDRESS, error);
}

void settings_free(struct settings *settings)
{
    free(settings->database);
    for (size_t i = 0; i < settings->listen_count; i++)
        free(settings->listen[i]);
}
