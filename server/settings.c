#include "settings.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <ini.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/cgroup.h"
#include "base/error.h"
#include "base/flags.h"
#include "base/memory.h"
#include "base/printable.h"
#include "formats/input/blanks.h"
#include "log.h"
#include "wire/grpc.h"

#define KIB (UINT64_C(1) << 10)
#define GIB (UINT64_C(1) << 30)
/* One upload holds a window in its inbox and another in its step, in buffers that grow by half. */
#define LEAST_BUFFERED (UINT64_C(4) * JUMBLE_STREAM_WINDOW)

#define FIELD(name) offsetof(struct settings, name)

/* Each is a flag, and a key of the config file. */
static const struct setting {
    const char *name;
    size_t field;
    struct value_type type;
    const char *fallback; /* read as its value if it is not given, unless NULL */
    const char *help;
} table[] = {
    /* clang-format off */
    {"db", FIELD(database), {.kind = VALUE_FILE}, NULL,
     "the database; it is created if need be"},
    {"listen", FIELD(listen), {VALUE_ADDRESS, 0, MAX_LISTENERS}, "127.0.0.1:7654",
     "unix:PATH or HOST:PORT; repeatable"},
    {"workers", FIELD(workers), {VALUE_COUNT, 1, 256}, "2",
     "how many indexes are built at once"},
    {"load-threads", FIELD(load_threads), {VALUE_COUNT, 1, JUMBLE_MAX_THREADS}, NULL,
     "the most threads that load one dataset (default: one per processor, up to 4)"},
    {"memory", FIELD(quotas.memory), {VALUE_SIZE, 1, UINT64_MAX}, NULL,
     "for datasets, uploads, builds and queries, such as 8G (default: all)"},

    {"tls-cert", FIELD(tls_certificate), {.kind = VALUE_FILE}, NULL,
     "use TLS on TCP, with this PEM certificate and its chain"},
    {"tls-key", FIELD(tls_key), {.kind = VALUE_FILE}, NULL,
     "the certificate's PEM key"},
    {"tokens", FIELD(tokens), {.kind = VALUE_FILE}, NULL,
     "need one of these on TCP; a line is read, write or admin, and a token"},
    {"allow-insecure", FIELD(allow_insecure), {.kind = VALUE_SWITCH}, NULL,
     "listen beyond loopback even without TLS or tokens"},
    {"metrics", FIELD(metrics), {VALUE_ADDRESS, 0, 1}, NULL,
     "serve /metrics and /health there, over plain HTTP"},
    {"allow-public-metrics", FIELD(allow_public_metrics), {.kind = VALUE_SWITCH}, NULL,
     "serve those pages beyond loopback, to anyone"},

    {"max-batch", FIELD(quotas.batch), {VALUE_COUNT, 1, UINT32_MAX}, "50000000",
     "queries in a call"},
    {"max-dataset", FIELD(quotas.dataset), {VALUE_SIZE, 1, JUMBLE_MAX_LENGTH}, "64G",
     "positions in a dataset"},
    {"max-name", FIELD(quotas.name), {VALUE_COUNT, 1, JUMBLE_MAX_RECORD_NAME}, "1024",
     "bytes in the name of a dataset or a record"},
    {"max-jobs", FIELD(quotas.jobs), {VALUE_COUNT, 1, UINT32_MAX}, "100000",
     "jobs that are queued or running"},
    {"max-message", FIELD(limits.message), {VALUE_SIZE, KIB, GIB}, "64M",
     "the largest request message"},
    {"max-metadata", FIELD(limits.metadata), {VALUE_SIZE, KIB, 64 * KIB}, "16K",
     "the most headers of a request"},
    {"max-buffered", FIELD(limits.buffered), {VALUE_SIZE, LEAST_BUFFERED, UINT64_MAX}, "1G",
     "requests and replies held for all clients together"},
    {"max-connections", FIELD(limits.connections), {VALUE_COUNT, 1, 1000000}, "4096",
     "connections in use at once"},
    {"max-streams", FIELD(limits.streams), {VALUE_COUNT, 1, 65536}, "128",
     "calls at once on a connection"},
    {"max-handshake", FIELD(limits.handshake), {.kind = VALUE_SECONDS}, "10",
     "time for a new connection's handshakes"},
    {"max-stall", FIELD(limits.stall), {.kind = VALUE_SECONDS}, "900",
     "time that a call waits for its client to send or read"},
    {"max-idle", FIELD(limits.idle), {.kind = VALUE_SECONDS}, "3600",
     "time that a connection may have no call"},
    {"max-drain", FIELD(limits.drain), {.kind = VALUE_SECONDS}, "5",
     "time for calls to end after SIGTERM"},
    {"max-query-time", FIELD(limits.query), {.kind = VALUE_SECONDS}, "0",
     "time that the daemon works on a query; 0 for no limit"},
    {"slow-query", FIELD(limits.slow_query), {.kind = VALUE_SECONDS}, "10",
     "log each query that takes longer; 0 for none"},
    /* clang-format on */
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
    bool from_file[SETTINGS];
    const char *config;
    FILE *file;
    int line;
    char remark[INI_MAX_LINE]; /* what that line has from a ; on, which may be part of a path */
    int failed_line;           /* the first, or 0 */
    jumble_error error;        /* of that line */
};

static jumble_status set(struct settings *settings, const struct setting *setting, const char *text,
                         jumble_error *error)
{
    return value_read(setting->name, setting->type, text, (char *)settings + setting->field, error);
}

static void print_help(void)
{
    puts("Usage: jumbled --db FILE [OPTION]...\n\n"
         "Serves the datasets in FILE over gRPC, and builds their indexes in the background.\n"
         "It runs in the foreground, logs to stderr, and stops cleanly on SIGTERM. SIGHUP has it\n"
         "read its certificate and tokens again.\n");
    for (const struct setting *at = table; at < table + SETTINGS; at++) {
        printf("  --%s %-*s %s", at->name, 21 - (int)strlen(at->name),
               value_placeholder(at->type.kind), at->help);
        if (at->fallback)
            printf(" (default %s)", at->fallback);
        putchar('\n');
    }
    puts("  --config FILE            read these settings as 'name = value' lines; flags beat them\n"
         "  --help, --version\n\n"
         "Example:\n  jumbled --db genomes.db --listen unix:/tmp/jumble.sock");
}

static char *reject_line(struct reader *reader, const char *cause)
{
    jumble_error_set(&reader->error, JUMBLE_INVALID_ARGUMENT, "%s", cause);
    reader->failed_line = reader->line;
    return NULL;
}

/* Where a mark starts the line or follows a blank, or NULL. */
static char *find_comment(char *line, char mark)
{
    char *found = strchr(line, mark);
    while (found && found > line && trailing_blanks(line, (size_t)(found - line)) == 0)
        found = strchr(found + 1, mark);
    return found;
}

/* Text that was pasted from a web page has no-break spaces, which inih would keep. */
static void whiten_ends(char *text, size_t size)
{
    size_t trailing = trailing_blanks(text, size);
    memset(text + size - trailing, ' ', trailing);
    memset(text, ' ', leading_blanks(text, size));
}

/* Alone, inih would cut a long line in two, join an indented one to the setting before it, and
 * take a comment or a lone CR for part of a value. */
static char *read_config_line(char *line, int room, void *context)
{
    struct reader *reader = context;
    if (reader->failed_line || !fgets(line, room, reader->file))
        return NULL;
    reader->line++;
    const char *first_end = line + strcspn(line, "\r");
    if (first_end[strspn(first_end, "\r\n")])
        return reject_line(reader, "it ends in a lone CR: save the file with LF or CRLF");
    bool is_whole = strchr(line, '\n') || feof(reader->file);
    char *start = line + jumble_mark_size(line);
    start += leading_blanks(start, strlen(start));
    char *comment = find_comment(start, '#');
    if (!is_whole && !comment && *start != ';')
        return reject_line(reader, "it is too long, or is not text");
    for (int next = is_whole ? EOF : 0; next != '\n' && next != EOF;)
        next = getc(reader->file);
    if (comment)
        *comment = '\0';
    char *remark = find_comment(start, ';');
    snprintf(reader->remark, sizeof reader->remark, "%s", remark ? remark : "");
    if (remark)
        *remark = '\0';
    char *sign = start + strcspn(start, "=:");
    whiten_ends(start, (size_t)(sign - start));
    if (*sign)
        whiten_ends(sign + 1, strlen(sign + 1));
    return memmove(line, start, strlen(start) + 1);
}

/* A path may hold any character, so what is plain in other values is doubtful in one. */
static jumble_status check_path(const struct reader *reader, const char *name, const char *value,
                                jumble_error *error)
{
    const char *remark = reader->remark;
    size_t size = strlen(remark) - trailing_blanks(remark, strlen(remark));
    const char *dot = memrchr(remark, '.', size);
    bool has_extension =
        dot && isalpha((unsigned char)dot[1]) &&
        word_size(dot, size - (size_t)(dot - remark)) == size - (size_t)(dot - remark);
    if (size > 1 && (blank_size(remark + 1, size - 1) == 0 || has_extension))
        return JUMBLE_INVALID(error,
                              "'%.*s' may be a comment or the rest of the path: start a comment "
                              "with #, or give such a path as --%s",
                              (int)size, remark, name);
    if (size > 0)
        log_line(LOG_WARNING, "%s, line %d: %s is '%s', since ' ;' starts a comment",
                 reader->config, reader->line, name, value);
    for (const char *at = value; *at; at++)
        if (blank_size(at, strlen(at)) > 1 && access(value, F_OK) != 0)
            return JUMBLE_INVALID(error,
                                  "the path holds a no-break or invisible space after '%.*s': type "
                                  "it again, or give such a path as --%s",
                                  (int)(at - value), value, name);
    return JUMBLE_OK;
}

static jumble_status take_config_pair(struct reader *reader, const char *name, const char *value,
                                      jumble_error *error)
{
    size_t i = 0;
    while (i < SETTINGS && strcmp(name, table[i].name) != 0)
        i++;
    if (i == SETTINGS)
        return JUMBLE_INVALID(error, "unknown setting '%s'", name);
    if (reader->from_file[i] && table[i].type.kind != VALUE_ADDRESS)
        return JUMBLE_INVALID(error, "%s is set twice", name);
    if (*value == '"' || *value == '\'') /* they would become part of a file's name */
        return JUMBLE_INVALID(error, "write the value of %s without quotes", name);
    if (!reader->from_flag[i] &&
        (table[i].type.kind == VALUE_FILE || strncmp(value, "unix:", 5) == 0))
        JUMBLE_TRY(check_path(reader, name, value, error));
    reader->from_file[i] = true;
    return reader->from_flag[i] ? JUMBLE_OK : set(reader->settings, &table[i], value, error);
}

static int on_config_pair(void *context, const char *section, const char *name, const char *value)
{
    (void)section;
    struct reader *reader = context;
    if (take_config_pair(reader, name, value, &reader->error) != JUMBLE_OK)
        reader->failed_line = reader->line;
    return true;
}

static jumble_status read_config(struct reader *reader, jumble_error *error)
{
    FILE *file = reader->file = fopen(reader->config, "re");
    int malformed = file ? ini_parse_stream(read_config_line, reader, on_config_pair, reader) : -1;
    int cause = malformed < 0 || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    if (cause)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "cannot read %s: %s", reader->config,
                           strerror(cause));
    if (malformed || reader->failed_line)
        return JUMBLE_INVALID(error, "%s, line %d: %s", reader->config,
                              malformed ? malformed : reader->failed_line,
                              malformed ? "write 'name = value'" : reader->error.message);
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
        return set(reader->settings, &table[flag], optarg ? optarg : "yes", error);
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

/* Nothing has been opened yet, so a refusal leaves no trace. */
static jumble_status check_exposure(const struct settings *settings, jumble_error *error)
{
    if (!settings->tls_certificate != !settings->tls_key)
        return JUMBLE_INVALID(error, "tls-cert and tls-key go together");
    const char *lack = settings->tokens ? "--tls-cert and --tls-key" : "--tokens";
    if (!settings->tokens && !settings->tls_key)
        lack = "--tls-cert, --tls-key and --tokens";
    for (size_t i = 0; i < settings->listen.count; i++)
        if (settings_expose(settings, &settings->listen.items[i]) && !settings->allow_insecure)
            return JUMBLE_INVALID(error,
                                  "%s is beyond loopback, which needs TLS and tokens: give %s, or "
                                  "--allow-insecure",
                                  settings->listen.items[i].text, lack);
    if (settings->metrics.count > 0 && !jumble_address_is_local(settings->metrics.items) &&
        !settings->allow_public_metrics)
        return JUMBLE_INVALID(error,
                              "%s is beyond loopback, and the metrics have no TLS or tokens: give "
                              "--allow-public-metrics",
                              settings->metrics.items->text);
    return JUMBLE_OK;
}

static jumble_status finish(const struct reader *reader, jumble_error *error)
{
    struct settings *settings = reader->settings;
    struct limits *limits = &settings->limits;
    if (!settings->database)
        return JUMBLE_INVALID(error, "name the database with --db FILE");
    for (size_t i = 0; i < SETTINGS; i++)
        if (table[i].fallback && !reader->from_flag[i] && !reader->from_file[i])
            JUMBLE_TRY(set(settings, &table[i], table[i].fallback, error));
    if (limits->buffered / 2 < limits->message) /* a buffer grows by half at a time */
        return JUMBLE_INVALID(error, "max-buffered must be at least twice max-message");
    /* A private daemon's one client may wait on a pipe for as long as it likes. */
    if (settings->access != STORE_OWN)
        limits->handshake = limits->stall = limits->idle = INFINITY;
    return check_exposure(settings, error);
}

bool settings_expose(const struct settings *settings, const jumble_address *address)
{
    return !jumble_address_is_local(address) && !(settings->tls_certificate && settings->tokens);
}

jumble_status settings_read(struct settings *settings, int argc, char **argv, jumble_error *error)
{
    *settings = (struct settings){.quotas.memory = jumble_usable_memory(), .access = STORE_OWN};
    struct reader reader = {.settings = settings};
    struct option flags[FLAGS + 1] = {
        [FLAG_CONFIG] = {"config", required_argument, NULL, FLAG_CONFIG},
        [FLAG_PRIVATE] = {"private", required_argument, NULL, FLAG_PRIVATE},
        [FLAG_VERSION] = {"version", no_argument, NULL, FLAG_VERSION},
        [FLAG_HELP] = {"help", no_argument, NULL, FLAG_HELP},
    };
    for (int i = 0; i < SETTINGS; i++)
        flags[i] = (struct option){
            table[i].name, table[i].type.kind == VALUE_SWITCH ? no_argument : required_argument,
            NULL, i};
    for (int flag; (flag = getopt_long(argc, argv, ":h", flags, NULL)) != -1;) {
        if (flag == '?' || flag == ':')
            return JUMBLE_INVALID(error, flag == ':' ? "%s needs a value" : "unknown option %s",
                                  argv[optind - 1]);
        const char *word = flag < FLAGS ? jumble_abbreviated_flag(argv, flags[flag].name) : NULL;
        if (word)
            return JUMBLE_INVALID(error, "unknown option %s: did you mean --%s?", word,
                                  flags[flag].name);
        JUMBLE_TRY(take_flag(&reader, flag, error));
        if (settings->answered)
            return JUMBLE_OK;
    }
    if (optind < argc)
        return JUMBLE_INVALID(error, "unexpected argument '%s'", argv[optind]);
    if (reader.config)
        JUMBLE_TRY(read_config(&reader, error));
    return finish(&reader, error);
}

void settings_free(struct settings *settings)
{
    for (size_t i = 0; i < SETTINGS; i++)
        value_free(table[i].type.kind, (char *)settings + table[i].field);
}
