/* What Add and Append share: an upload is packed in memory, and stored in one transaction when it
 * ends. */
#ifndef SERVER_RPC_UPLOAD_H
#define SERVER_RPC_UPLOAD_H

#include "rpc/call.h"

#define MAX_UPLOAD_WARNINGS 11

/* The state of such a call. */
struct upload {
    char name[JUMBLE_MAX_DATASET_NAME + 1];
    bool replace;
    bool keeps_method;
    jumble_build_options options;
    jumble_text *text;
    bool has_sources; /* some piece has had a file or a description */
    char warnings[MAX_UPLOAD_WARNINGS][JUMBLE_MESSAGE_SIZE / 2];
    size_t warning_count;
};

struct upload_steps {
    /* Checks the first message, and makes the upload's text. */
    jumble_status (*begin)(struct call *call, struct upload *upload,
                           const Jumble__V1__NewDataset *dataset);
    jumble_status (*commit)(struct call *call, struct upload *upload);
};

jumble_status upload_step(struct call *call, const struct upload_steps *steps);
void upload_free(void *state);

/* These three refuse what passes one of the daemon's limits. */
jumble_status upload_check_name(struct call *call, const char *name);
jumble_status upload_check_length(struct call *call, const char *what, uint64_t length);
jumble_status upload_check_build(struct call *call, const jumble_alphabet *alphabet,
                                 uint64_t offsets, jumble_build_options options);

/* Stores a finished text, as the whole of a new dataset or else in place of `base`.
 * Then it takes the text over, sets `*text` to NULL, starts the build and replies. */
jumble_status upload_store(struct call *call, struct upload *upload, jumble_text **text,
                           jumble_build_options options, struct snapshot *base);

#endif
