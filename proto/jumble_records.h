/* What a server knows about its datasets, its jobs and itself. Each is a plain value, and mirrors
 * the message of the same name in jumble.proto, which documents the fields. */
#ifndef JUMBLE_RECORDS_H
#define JUMBLE_RECORDS_H

#include "jumble_alphabet.h"

#ifdef __cplusplus
extern "C" {
#endif

#define JUMBLE_MAX_DATASET_NAME 255 /* bytes */
#define JUMBLE_MAX_FILE_NAME 4096
#define JUMBLE_MAX_RECORD_NAME 1024
#define JUMBLE_MAX_TOKEN_NAME 64
#define JUMBLE_MAX_QUERY_SUMMARY 255

typedef enum jumble_dataset_state {
    JUMBLE_DATASET_UNINDEXED = 0,
    JUMBLE_DATASET_BUILDING = 1,
    JUMBLE_DATASET_READY = 2,
    JUMBLE_DATASET_REBUILDING = 3,
    JUMBLE_DATASET_DAMAGED = 4 /* only its id and its name are known */
} jumble_dataset_state;

typedef struct jumble_dataset {
    uint64_t id;
    char name[JUMBLE_MAX_DATASET_NAME + 1];
    jumble_alphabet alphabet;
    bool circular;
    uint64_t records;
    uint64_t length;
    uint64_t break_count;
    jumble_dataset_state state;
    uint64_t sequence_bytes;
    uint64_t index_bytes;
    bool has_index; /* the next three describe it */
    jumble_method method;
    jumble_build_stats build;
    char classes[JUMBLE_CLASSES_SIZE];
} jumble_dataset;

typedef enum jumble_job_state {
    JUMBLE_JOB_QUEUED = 0,
    JUMBLE_JOB_RUNNING = 1,
    JUMBLE_JOB_DONE = 2,
    JUMBLE_JOB_FAILED = 3,
    JUMBLE_JOB_CANCELLED = 4
} jumble_job_state;

typedef struct jumble_job {
    uint64_t id;
    char dataset[JUMBLE_MAX_DATASET_NAME + 1];
    jumble_job_state state;
    double progress;
    jumble_build_options options;
    char reason[JUMBLE_MESSAGE_SIZE];
} jumble_job;

/* The message Call. */
typedef struct jumble_running_call {
    uint64_t id;
    char method[32];
    char token[JUMBLE_MAX_TOKEN_NAME + 1];
    char peer[80];
    char dataset[JUMBLE_MAX_DATASET_NAME + 1];
    char query[JUMBLE_MAX_QUERY_SUMMARY + 1];
    double seconds;
    bool stopping;
} jumble_running_call;

typedef struct jumble_server_status {
    char version[32];
    char simd[32];
    uint32_t format_version;
    double uptime_seconds;
    uint32_t workers;
    uint64_t datasets;
    uint64_t jobs_queued;
    uint64_t jobs_running;
    uint64_t database_bytes;
} jumble_server_status;

typedef enum jumble_part {
    JUMBLE_PART_OF_FILE = 0,
    JUMBLE_PART_OF_DESCRIPTION = 1,
    JUMBLE_PART_OF_SEQUENCE = 2,
    JUMBLE_PART_OF_INDEX = 3,
    JUMBLE_PART_OF_JOB = 4
} jumble_part;

typedef struct jumble_damage {
    char dataset[JUMBLE_MAX_DATASET_NAME + 1];
    jumble_part part;
    bool rebuilding;
    char detail[JUMBLE_MESSAGE_SIZE];
} jumble_damage;

/* Lower-case words such as "ready" and "running"; "unknown" for a state of a later version. */
const char *jumble_dataset_state_name(jumble_dataset_state state);
const char *jumble_job_state_name(jumble_job_state state);
const char *jumble_part_name(jumble_part part);

static inline bool jumble_job_has_ended(const jumble_job *job)
{
    return job->state != JUMBLE_JOB_QUEUED && job->state != JUMBLE_JOB_RUNNING;
}

#ifdef __cplusplus
}
#endif
#endif
