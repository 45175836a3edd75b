#include "wire/records.h"

#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/printable.h"
#include "query/language/model.h"

#define COPY_TEXT(array, text) jumble_printable_copy(array, sizeof(array), text, SIZE_MAX)
#define COPY_NAME(array, text) jumble_copy_name(array, sizeof(array), text, strlen(text))

void jumble_copy_name(char *out, size_t capacity, const char *name, size_t size)
{
    if (size < capacity) {
        *(char *)mempcpy(out, name, size) = '\0';
        if (strlen(out) == size && jumble_is_printable(out))
            return;
    }
    jumble_printable_copy(out, capacity, name, size);
}

const char *jumble_dataset_state_name(jumble_dataset_state state)
{
    static const char *const names[] = {"unindexed", "building", "ready", "rebuilding", "damaged"};
    return (size_t)state < JUMBLE_COUNT_OF(names) ? names[state] : "unknown";
}

const char *jumble_job_state_name(jumble_job_state state)
{
    static const char *const names[] = {"queued", "running", "done", "failed", "cancelled"};
    return (size_t)state < JUMBLE_COUNT_OF(names) ? names[state] : "unknown";
}

const char *jumble_part_name(jumble_part part)
{
    static const char *const names[] = {"file", "description", "sequence", "index", "job"};
    return (size_t)part < JUMBLE_COUNT_OF(names) ? names[part] : "unknown";
}

Jumble__V1__BuildOptions jumble_options_to_wire(const jumble_build_options *options)
{
    Jumble__V1__BuildOptions message = JUMBLE__V1__BUILD_OPTIONS__INIT;
    if (options) {
        message.method = (Jumble__V1__Method)options->method;
        message.threads = options->threads;
        message.seed = options->seed;
        message.budget = options->budget;
        message.classes = (char *)options->classes;
    }
    return message;
}

jumble_build_options jumble_options_from_wire(const Jumble__V1__BuildOptions *message)
{
    if (!message)
        return (jumble_build_options){0};
    jumble_build_options options = {.method = (jumble_method)message->method,
                                    .threads = message->threads,
                                    .seed = message->seed,
                                    .budget = message->budget};
    /* A list that is too long is left unended, which jumble_build_options_check refuses. */
    memcpy(options.classes, message->classes, strnlen(message->classes, sizeof options.classes));
    return options;
}

#define COPY_WORK(to, from)                                                                        \
    do {                                                                                           \
        (to)->probed = (from)->probed;                                                             \
        (to)->scanned = (from)->scanned;                                                           \
        (to)->verified = (from)->verified;                                                         \
        (to)->shared = (from)->shared;                                                             \
    } while (0)

Jumble__V1__Explanation jumble_explanation_to_wire(const jumble_explanation *explanation)
{
    Jumble__V1__Explanation message = JUMBLE__V1__EXPLANATION__INIT;
    message.route = (Jumble__V1__Route)explanation->route;
    message.cell = (Jumble__V1__Cell)explanation->cell;
    COPY_WORK(&message, explanation);
    return message;
}

jumble_explanation jumble_explanation_from_wire(const Jumble__V1__Explanation *message)
{
    jumble_explanation explanation = {.route = (jumble_route)message->route,
                                      .cell = (jumble_cell)message->cell};
    COPY_WORK(&explanation, message);
    return explanation;
}

#define COPY_SPLIT(to, from)                                                                       \
    do {                                                                                           \
        (to)->budget = (from)->budget;                                                             \
        (to)->bytes = (from)->bytes;                                                               \
        (to)->threshold = (from)->threshold;                                                       \
        (to)->cells = (from)->cells;                                                               \
        (to)->whole_length = (from)->whole_length;                                                 \
        (to)->longest_length = (from)->longest_length;                                             \
    } while (0)

static void build_to_wire(const jumble_dataset *dataset, Jumble__V1__Build *build,
                          Jumble__V1__Split *split)
{
    jumble__v1__build__init(build);
    jumble__v1__split__init(split);
    COPY_SPLIT(split, &dataset->build.split);
    build->split = split;
    build->classes = (char *)dataset->classes;
    build->method = (Jumble__V1__Method)dataset->method;
    build->seconds = dataset->build.seconds;
    build->bicliques = dataset->build.bicliques;
    build->pairs_pruned = dataset->build.pairs_pruned;
    build->pairs_direct = dataset->build.pairs_direct;
    build->pairs_fft = dataset->build.pairs_fft;
}

void jumble_dataset_to_wire(const jumble_dataset *dataset, jumble_dataset_message *out)
{
    Jumble__V1__Dataset *message = &out->message;
    jumble__v1__dataset__init(message);
    message->id = dataset->id;
    message->name = (char *)dataset->name;
    message->alphabet = (char *)dataset->alphabet.name;
    message->breaks = (char *)dataset->alphabet.breaks;
    message->circular = dataset->circular;
    message->query_language = JUMBLE_QUERY_LANGUAGE;
    message->records = dataset->records;
    message->length = dataset->length;
    message->break_count = dataset->break_count;
    message->state = (Jumble__V1__DatasetState)dataset->state;
    message->sequence_bytes = dataset->sequence_bytes;
    message->index_bytes = dataset->index_bytes;
    build_to_wire(dataset, &out->build, &out->split);
    message->build = dataset->has_index ? &out->build : NULL;

    /* The labels of bytes take 4 bytes each, and any others are parts of the alphabet's name. */
    message->symbols = out->symbols;
    message->n_symbols = dataset->alphabet.size;
    char *next = out->labels;
    for (uint32_t symbol = 0; symbol < dataset->alphabet.size; symbol++) {
        char label[JUMBLE_ALPHABET_TEXT_SIZE];
        jumble_alphabet_label(&dataset->alphabet, symbol, label);
        out->symbols[symbol] = next;
        next = mempcpy(next, label, strlen(label) + 1);
    }
}

void jumble_buckets_to_wire(const jumble_bucket_stats *buckets, jumble_dataset_message *out)
{
    jumble__v1__buckets__init(&out->buckets);
    out->buckets.bytes = buckets->bytes;
    out->buckets.first_length = buckets->lengths.first;
    out->buckets.last_length = buckets->lengths.last;
    out->split.buckets = &out->buckets;
}

jumble_bucket_stats jumble_buckets_from_wire(const Jumble__V1__Dataset *message)
{
    const Jumble__V1__Split *split = message->build ? message->build->split : NULL;
    const Jumble__V1__Buckets *buckets = split ? split->buckets : NULL;
    if (!buckets)
        return (jumble_bucket_stats){0};
    return (jumble_bucket_stats){buckets->bytes, {buckets->first_length, buckets->last_length}};
}

jumble_status jumble_dataset_from_wire(const Jumble__V1__Dataset *message, jumble_dataset *dataset,
                                       jumble_error *error)
{
    const Jumble__V1__Build *build = message->build;
    *dataset = (jumble_dataset){
        .id = message->id,
        .circular = message->circular,
        .records = message->records,
        .length = message->length,
        .break_count = message->break_count,
        .state = (jumble_dataset_state)message->state,
        .sequence_bytes = message->sequence_bytes,
        .index_bytes = message->index_bytes,
        .has_index = build != NULL,
    };
    COPY_NAME(dataset->name, message->name);
    if (build) {
        dataset->method = (jumble_method)build->method;
        dataset->build =
            (jumble_build_stats){build->seconds,      build->bicliques, build->pairs_pruned,
                                 build->pairs_direct, build->pairs_fft, {0}};
        COPY_TEXT(dataset->classes, build->classes);
        if (build->split)
            COPY_SPLIT(&dataset->build.split, build->split);
    }
    if (dataset->state == JUMBLE_DATASET_DAMAGED)
        return JUMBLE_OK;
    return jumble_alphabet_init(&dataset->alphabet, message->alphabet, message->breaks, error);
}

void jumble_job_to_wire(const jumble_job *job, jumble_job_message *out)
{
    jumble__v1__job__init(&out->message);
    out->options = jumble_options_to_wire(&job->options);
    out->message.id = job->id;
    out->message.dataset = (char *)job->dataset;
    out->message.state = (Jumble__V1__JobState)job->state;
    out->message.progress = job->progress;
    out->message.options = &out->options;
    out->message.reason = (char *)job->reason;
}

void jumble_job_from_wire(const Jumble__V1__Job *message, jumble_job *job)
{
    job->id = message->id;
    job->state = (jumble_job_state)message->state;
    job->progress = message->progress;
    job->options = jumble_options_from_wire(message->options);
    job->options.classes[JUMBLE_CLASSES_SIZE - 1] = '\0';
    COPY_NAME(job->dataset, message->dataset);
    COPY_TEXT(job->reason, message->reason);
}

#define COPY_STATUS_FIGURES(to, from)                                                              \
    do {                                                                                           \
        (to)->format_version = (from)->format_version;                                             \
        (to)->uptime_seconds = (from)->uptime_seconds;                                             \
        (to)->workers = (from)->workers;                                                           \
        (to)->datasets = (from)->datasets;                                                         \
        (to)->jobs_queued = (from)->jobs_queued;                                                   \
        (to)->jobs_running = (from)->jobs_running;                                                 \
        (to)->database_bytes = (from)->database_bytes;                                             \
    } while (0)

Jumble__V1__StatusResponse jumble_status_to_wire(const jumble_server_status *status)
{
    Jumble__V1__StatusResponse message = JUMBLE__V1__STATUS_RESPONSE__INIT;
    message.version = (char *)status->version;
    message.simd = (char *)status->simd;
    COPY_STATUS_FIGURES(&message, status);
    return message;
}

void jumble_status_from_wire(const Jumble__V1__StatusResponse *message,
                             jumble_server_status *status)
{
    COPY_TEXT(status->version, message->version);
    COPY_TEXT(status->simd, message->simd);
    COPY_STATUS_FIGURES(status, message);
}

static jumble_status check_name(const char *kind, const char *name, size_t limit,
                                jumble_error *error)
{
    size_t size = strlen(name);
    if (size == 0)
        return JUMBLE_INVALID(error, "the %s name is empty", kind);
    if (size > limit)
        return JUMBLE_INVALID(error, "%s name '%.40s...' is longer than %zu bytes", kind, name,
                              limit);
    if (!jumble_is_printable(name))
        return JUMBLE_INVALID(error, "%s name '%.200s' must be UTF-8 without control characters",
                              kind, name);
    return JUMBLE_OK;
}

jumble_status jumble_check_dataset_name(const char *name, jumble_error *error)
{
    return check_name("dataset", name, JUMBLE_MAX_DATASET_NAME, error);
}

jumble_status jumble_check_record_name(const char *name, jumble_error *error)
{
    return check_name("record", name, JUMBLE_MAX_RECORD_NAME, error);
}

/* The breaks may be listed in any order, or repeat those of the alphabet. */
jumble_status jumble_check_same_alphabet(const jumble_dataset *dataset, const char *name,
                                         const char *breaks, jumble_error *error)
{
    const jumble_alphabet *own = &dataset->alphabet;
    jumble_alphabet given;
    JUMBLE_TRY(jumble_alphabet_init(&given, name ? name : own->name, NULL, error));
    if (strcmp(given.name, own->name) != 0)
        return JUMBLE_INVALID(error, "dataset '%s' has alphabet %s, not %s", dataset->name,
                              own->name, given.name);
    JUMBLE_TRY(jumble_alphabet_init(&given, own->name, breaks ? breaks : own->breaks, error));
    if (memcmp(given.code, own->code, sizeof given.code) != 0)
        return JUMBLE_INVALID(error, "dataset '%s' has the further breaks '%s', not '%s'",
                              dataset->name, own->breaks, given.breaks);
    return JUMBLE_OK;
}
