/* Records to messages and back. A message made here points into itself and into its record, so
 * neither may move while it is in use. */
#ifndef JUMBLE_WIRE_RECORDS_H
#define JUMBLE_WIRE_RECORDS_H

#include "jumble/v1/jumble.pb-c.h"
#include "jumble_records.h"

typedef struct jumble_dataset_message {
    Jumble__V1__Dataset message;
    Jumble__V1__Build build;
    Jumble__V1__Split split;
    Jumble__V1__Buckets buckets;
    char *symbols[JUMBLE_MAX_SYMBOLS];
    char labels[4 * JUMBLE_MAX_SYMBOLS];
} jumble_dataset_message;

typedef struct jumble_job_message {
    Jumble__V1__Job message;
    Jumble__V1__BuildOptions options;
} jumble_job_message;

/* NULL stands for the defaults in both directions. */
Jumble__V1__BuildOptions jumble_options_to_wire(const jumble_build_options *options);
jumble_build_options jumble_options_from_wire(const Jumble__V1__BuildOptions *message);

Jumble__V1__Explanation jumble_explanation_to_wire(const jumble_explanation *explanation);
jumble_explanation jumble_explanation_from_wire(const Jumble__V1__Explanation *message);

void jumble_dataset_to_wire(const jumble_dataset *dataset, jumble_dataset_message *out);
/* Adds the stored buckets to what that has made. */
void jumble_buckets_to_wire(const jumble_bucket_stats *buckets, jumble_dataset_message *out);
/* All zeros if the message has none. */
jumble_bucket_stats jumble_buckets_from_wire(const Jumble__V1__Dataset *message);
jumble_status jumble_dataset_from_wire(const Jumble__V1__Dataset *message, jumble_dataset *dataset,
                                       jumble_error *error);

void jumble_job_to_wire(const jumble_job *job, jumble_job_message *out);
void jumble_job_from_wire(const Jumble__V1__Job *message, jumble_job *job);

Jumble__V1__StatusResponse jumble_status_to_wire(const jumble_server_status *status);
void jumble_status_from_wire(const Jumble__V1__StatusResponse *message,
                             jumble_server_status *status);

/* Whether a name can be a dataset's, or a record's. */
jumble_status jumble_check_dataset_name(const char *name, jumble_error *error);
jumble_status jumble_check_record_name(const char *name, jumble_error *error);
/* Whether an alphabet and its further breaks are the dataset's. Either may be NULL. */
jumble_status jumble_check_same_alphabet(const jumble_dataset *dataset, const char *name,
                                         const char *breaks, jumble_error *error);

/* Keeps a valid name as it is, so that it still finds its dataset. Any other is made printable. */
void jumble_copy_name(char *out, size_t capacity, const char *name, size_t size);

/* Why a job is cancelled when a later one takes over its work. */
#define JUMBLE_REASON_APPENDED "records were appended, and their build takes its place"

#endif
