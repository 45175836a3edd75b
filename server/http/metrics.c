#include "http/metrics.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"

static const char *const status_names[JUMBLE_UNAUTHENTICATED + 1] = {
    "OK",        "CANCELLED",      "UNKNOWN",           "INVALID_ARGUMENT",   "DEADLINE_EXCEEDED",
    "NOT_FOUND", "ALREADY_EXISTS", "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION",
    "ABORTED",   "OUT_OF_RANGE",   "UNIMPLEMENTED",     "INTERNAL",           "UNAVAILABLE",
    "DATA_LOSS", "UNAUTHENTICATED"};

static const char *const limit_names[LIMITS] = {
    [LIMIT_MESSAGE] = "message",   [LIMIT_METADATA] = "metadata",
    [LIMIT_BUFFERED] = "buffered", [LIMIT_CONNECTIONS] = "connections",
    [LIMIT_STREAMS] = "streams",   [LIMIT_HANDSHAKE] = "handshake",
    [LIMIT_STALL] = "stall",       [LIMIT_IDLE] = "idle",
    [LIMIT_QUERY] = "query-time"};

/* No label holds a client's text, so none needs escaping, and their number is fixed. */
struct page {
    struct evbuffer *out;
    const char *name; /* of the family being written */
    bool failed;
};

static void family(struct page *page, const char *name, const char *type, const char *help)
{
    page->name = name;
    page->failed |=
        evbuffer_add_printf(page->out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type) < 0;
}

/* The format gives what follows the family's name: a suffix, and labels. */
__attribute__((format(printf, 3, 4))) static void sample(struct page *page, double value,
                                                         const char *format, ...)
{
    char labels[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(labels, sizeof labels, format, arguments);
    va_end(arguments);
    page->failed |= evbuffer_add_printf(page->out, "%s%s %.15g\n", page->name, labels, value) < 0;
}

static void single(struct page *page, const char *name, double value, const char *help)
{
    family(page, name, strstr(name, "_total") ? "counter" : "gauge", help);
    sample(page, value, "%s", "");
}

struct method_label {
    char text[128];
};

static struct method_label label_of(size_t number)
{
    const struct method *method = methods_get(number);
    struct method_label label;
    snprintf(label.text, sizeof label.text, "service=\"%s\",method=\"%s\"",
             method ? methods_service_of(method) : "unknown", method ? method->name : "unknown");
    return label;
}

static void write_durations(struct page *page, const struct method_tally *calls, const char *label)
{
    uint64_t count = 0;
    for (size_t i = 0; i < TALLY_BUCKETS - 1; i++) {
        count += calls->by_duration[i];
        sample(page, (double)count, "_bucket{%s,le=\"%g\"}", label, tally_bucket_ends[i]);
    }
    count += calls->by_duration[TALLY_BUCKETS - 1];
    sample(page, (double)count, "_bucket{%s,le=\"+Inf\"}", label);
    sample(page, calls->seconds, "_sum{%s}", label);
    sample(page, (double)count, "_count{%s}", label);
}

static void write_calls(struct page *page, const struct tally *tally)
{
    family(page, "jumble_calls_total", "counter", "Calls that have ended, by gRPC status.");
    for (size_t i = 0; i <= MAX_METHODS; i++)
        for (size_t code = 0; code < JUMBLE_COUNT_OF(status_names); code++)
            if (tally->methods[i].by_status[code] > 0 || (code == JUMBLE_OK && methods_get(i)))
                sample(page, (double)tally->methods[i].by_status[code], "{%s,code=\"%s\"}",
                       label_of(i).text, status_names[code]);
    family(page, "jumble_call_duration_seconds", "histogram",
           "From a call's first header to its last byte.");
    for (size_t i = 0; i <= MAX_METHODS; i++)
        if (tally->methods[i].seconds > 0)
            write_durations(page, &tally->methods[i], label_of(i).text);
    single(page, "jumble_calls", (double)tally->calls, "Calls in progress.");
}

static void write_transport(struct page *page, const struct hub *hub)
{
    const struct tally *tally = &hub->tally;
    single(page, "jumble_connections", (double)tally->connections, "Open connections.");
    single(page, "jumble_max_connections", (double)hub->limits.connections, "The limit in force.");
    single(page, "jumble_accepted_connections_total", (double)tally->accepted,
           "Connections so far.");
    single(page, "jumble_received_bytes_total", (double)tally->bytes_received, "HTTP/2 bytes in.");
    single(page, "jumble_sent_bytes_total", (double)tally->bytes_sent, "HTTP/2 bytes out.");
    single(page, "jumble_buffered_bytes", (double)hub->backlog.bytes, "What max-buffered limits.");
    family(page, "jumble_refusals_total", "counter", "Calls and connections ended by a limit.");
    for (size_t i = 0; i < LIMITS; i++)
        sample(page, (double)tally->refusals[i], "{limit=\"max-%s\"}", limit_names[i]);
    single(page, "jumble_last_reload_failed", hub->credentials->is_stale,
           "1 if the last SIGHUP met a bad file.");
    if (hub->credentials->tls)
        single(page, "jumble_certificate_expiry_timestamp_seconds",
               (double)hub->credentials->expiry, "When the certificate in use expires.");
}

static void write_store(struct page *page, const jumble_server_status *stored)
{
    single(page, "jumble_database_up", stored != NULL, "1 if the database could last be read.");
    if (!stored)
        return;
    single(page, "jumble_datasets", (double)stored->datasets, "Stored datasets.");
    single(page, "jumble_database_bytes", (double)stored->database_bytes, "The database's size.");
    family(page, "jumble_jobs", "gauge", "Unfinished builds.");
    sample(page, (double)stored->jobs_queued, "{state=\"queued\"}");
    sample(page, (double)stored->jobs_running, "{state=\"running\"}");
}

static void write_process(struct page *page, const struct service *service)
{
    family(page, "jumble_build_info", "gauge", "The version, and the instruction set in use.");
    sample(page, 1, "{version=\"%s\",simd=\"%s\"}", JUMBLE_VERSION, jumble_simd_name());
    single(page, "jumble_uptime_seconds", jumble_now() - service->started, "Time since the start.");
    single(page, "process_cpu_seconds_total", (double)clock() / CLOCKS_PER_SEC, "Processor time.");
    FILE *file = fopen("/proc/self/statm", "re");
    char line[128];
    if (file && fgets(line, sizeof line, file))
        single(page, "process_resident_memory_bytes",
               strtod(line + strcspn(line, " "), NULL) * (double)sysconf(_SC_PAGESIZE),
               "Resident memory.");
    if (file)
        fclose(file);
}

bool metrics_write(struct evbuffer *out, const struct hub *hub, const jumble_server_status *stored)
{
    struct page page = {.out = out};
    write_calls(&page, &hub->tally);
    write_transport(&page, hub);
    write_store(&page, stored);
    write_process(&page, hub->service);
    return !page.failed;
}
