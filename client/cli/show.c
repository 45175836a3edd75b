/* jumble list, info, status, jobs and calls. */
#include <inttypes.h>

#include "cli/report.h"
#include "query/language/items.h"

/* JSON libraries stop at 2^63 - 1, so a greater number is written as a string. */
static json_t *whole(uint64_t number)
{
    return number <= INT64_MAX ? json_integer((json_int_t)number)
                               : json_sprintf("%" PRIu64, number);
}

static const char *method_name(jumble_method method)
{
    const char *name = jumble_method_name(method);
    return name ? name : "unknown";
}

static json_t *symbols_of(const jumble_alphabet *alphabet)
{
    json_t *symbols = json_array();
    for (uint32_t symbol = 0; symbols && symbol < alphabet->size; symbol++) {
        char label[JUMBLE_ALPHABET_TEXT_SIZE];
        jumble_alphabet_label(alphabet, symbol, label);
        if (json_array_append_new(symbols, json_string(label)) != 0) {
            json_decref(symbols);
            symbols = NULL;
        }
    }
    return symbols;
}

static json_t *classes_of(const char *list)
{
    json_t *classes = json_array();
    for (const char *rest = *list ? list : NULL; classes && rest;) {
        struct span name = next_item(&rest);
        if (json_array_append_new(classes, json_stringn(name.text, name.size)) != 0) {
            json_decref(classes);
            classes = NULL;
        }
    }
    return classes;
}

/* clang-format off */
/* NULL for an index that has none. `buckets` is NULL if they are not known. */
static json_t *split_json(const jumble_split_stats *split, const jumble_bucket_stats *buckets)
{
    if (split->budget == 0)
        return NULL;
    json_t *stored = buckets ? whole(buckets->bytes) : NULL;
    json_t *first = buckets ? whole(buckets->lengths.first) : NULL;
    json_t *last = buckets ? whole(buckets->lengths.last) : NULL;
    return json_pack("{so so so so so so ss* so* so* so*}",
                     "threshold", whole(split->threshold),
                     "popular_cells", whole(split->cells),
                     "bytes_spent", whole(split->bytes),
                     "budget", whole(split->budget),
                     "whole_length", whole(split->whole_length),
                     "longest_length", whole(split->longest_length),
                     "buckets", !buckets ? NULL : buckets->bytes ? "stored" : "regenerated",
                     "bucket_bytes", stored,
                     "buckets_from", first,
                     "buckets_to", last);
}

static json_t *dataset_json(const jumble_dataset *dataset, const jumble_bucket_stats *buckets,
                            uint64_t circular_records)
{
    bool is_mixed = circular_records > 0 && !dataset->circular;
    const jumble_build_stats *build = &dataset->build;
    return json_pack("{ss so ss ss so sb so* so so so ss so so so s{ss sf so so so so} so*}",
                     "name", dataset->name,
                     "id", whole(dataset->id),
                     "alphabet", dataset->alphabet.name,
                     "breaks", dataset->alphabet.breaks,
                     "symbols", symbols_of(&dataset->alphabet),
                     "circular", dataset->circular,
                     "circular_records", is_mixed ? whole(circular_records) : NULL,
                     "records", whole(dataset->records),
                     "length", whole(dataset->length),
                     "break_count", whole(dataset->break_count),
                     "state", jumble_dataset_state_name(dataset->state),
                     "sequence_bytes", whole(dataset->sequence_bytes),
                     "index_bytes", whole(dataset->index_bytes),
                     "classes", classes_of(dataset->classes),
                     "build",
                     "method", dataset->has_index ? method_name(dataset->method) : "none",
                     "seconds", build->seconds,
                     "bicliques", whole(build->bicliques),
                     "pairs_pruned", whole(build->pairs_pruned),
                     "pairs_direct", whole(build->pairs_direct),
                     "pairs_fft", whole(build->pairs_fft),
                     "popularity", split_json(&build->split, buckets));
}

static json_t *job_json(const jumble_job *job)
{
    return json_pack("{so ss ss sf ss so so so so ss}",
                     "id", whole(job->id),
                     "dataset", job->dataset,
                     "state", jumble_job_state_name(job->state),
                     "progress", job->progress,
                     "method", method_name(job->options.method),
                     "threads", whole(job->options.threads),
                     "budget", whole(job->options.budget),
                     "classes", classes_of(job->options.classes),
                     "seed", whole(job->options.seed),
                     "reason", job->reason);
}

static json_t *call_json(const jumble_running_call *call)
{
    return json_pack("{so ss ss ss ss ss sf ss}",
                     "id", whole(call->id),
                     "token", call->token,
                     "peer", call->peer,
                     "method", call->method,
                     "dataset", call->dataset,
                     "state", call->stopping ? "stopping" : "running",
                     "seconds", call->seconds,
                     "query", call->query);
}

static json_t *status_json(const jumble_server_status *status)
{
    return json_pack("{ss ss so sf so so so so so}",
                     "version", status->version,
                     "simd", status->simd,
                     "format_version", whole(status->format_version),
                     "uptime_seconds", status->uptime_seconds,
                     "workers", whole(status->workers),
                     "datasets", whole(status->datasets),
                     "jobs_queued", whole(status->jobs_queued),
                     "jobs_running", whole(status->jobs_running),
                     "database_bytes", whole(status->database_bytes));
}
/* clang-format on */

static bool keep_dataset(void *array, const jumble_dataset *dataset)
{
    return json_array_append_new(array, dataset_json(dataset, NULL, 0)) == 0;
}

static bool keep_job(void *array, const jumble_job *job)
{
    return json_array_append_new(array, job_json(job)) == 0;
}

static bool keep_call(void *array, const jumble_running_call *call)
{
    return json_array_append_new(array, call_json(call)) == 0;
}

static jumble_status report_if_whole(struct invocation *invocation, jumble_status status,
                                     json_t *array, const char *const *columns)
{
    if (status == JUMBLE_OK)
        return report_array(invocation, array, columns);
    json_decref(array);
    return status;
}

jumble_status run_list(struct invocation *invocation)
{
    static const char *const columns[] = {"name",  "alphabet",    "records", "length",
                                          "state", "index_bytes", NULL};
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    json_t *array = json_array();
    jumble_status status =
        jumble_client_list(invocation->client, keep_dataset, array, &invocation->error);
    return report_if_whole(invocation, status, array, columns);
}

jumble_status run_jobs(struct invocation *invocation)
{
    static const char *const columns[] = {"id",       "dataset", "method", "state",
                                          "progress", "reason",  NULL};
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    json_t *array = json_array();
    jumble_status status =
        jumble_client_jobs(invocation->client, keep_job, array, &invocation->error);
    return report_if_whole(invocation, status, array, columns);
}

jumble_status run_calls(struct invocation *invocation)
{
    static const char *const columns[] = {"id",    "token",   "peer",  "method", "dataset",
                                          "state", "seconds", "query", NULL};
    JUMBLE_TRY(target_connect_to_server(invocation));
    json_t *array = json_array();
    jumble_status status =
        jumble_client_calls(invocation->client, keep_call, array, &invocation->error);
    return report_if_whole(invocation, status, array, columns);
}

jumble_status run_info(struct invocation *invocation)
{
    jumble_dataset dataset;
    jumble_bucket_stats buckets;
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    JUMBLE_TRY(jumble_client_info_with(invocation->client, invocation->operands[0], &dataset,
                                       &buckets, &invocation->error));
    return report_object(
        invocation,
        dataset_json(&dataset, &buckets, jumble_client_circular_records(invocation->client)));
}

jumble_status run_status(struct invocation *invocation)
{
    jumble_server_status status;
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    JUMBLE_TRY(jumble_client_status(invocation->client, &status, &invocation->error));
    return report_object(invocation, status_json(&status));
}
