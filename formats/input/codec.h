/* The decompressors. Each undoes one stream; bytes.c finds the streams and joins them. */
#ifndef JUMBLE_FORMATS_INPUT_CODEC_H
#define JUMBLE_FORMATS_INPUT_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A stream's first step sees this many bytes, unless the file is shorter. */
#define CODEC_HEAD 16

/* A step moves both pointers past what it has used. */
struct flow {
    const uint8_t *in;
    size_t in_size;
    uint8_t *out;
    size_t out_size;
};

enum codec_result {
    CODEC_MORE,
    CODEC_END,
    CODEC_END_OF_BLOCK, /* the stream is whole, but another must follow it */
    CODEC_INVALID,
    CODEC_BAD_CHECKSUM,
    CODEC_UNSUPPORTED,
    CODEC_OVER_LIMIT, /* it needs more memory than `begin` allowed */
    CODEC_NO_MEMORY,
};

struct codec {
    const char *name;
    /* Whether a stream starts so, as far as these bytes go. There is at least one. */
    bool (*starts)(const uint8_t *bytes, size_t size);
    /* Prepares for a stream, reusing `*state` unless it is NULL. Its history may take `memory`
     * bytes, which is the same for every stream. False if memory is short. */
    bool (*begin)(void **state, uint64_t memory);
    enum codec_result (*step)(void *state, struct flow *flow);
    void (*release)(void *state); /* which is not NULL */
};

extern const struct codec codec_bzip2;
extern const struct codec codec_gzip;
extern const struct codec codec_xz;
extern const struct codec codec_zstd;

static inline void flow_advance(struct flow *flow, size_t used, size_t made)
{
    flow->in += used;
    flow->in_size -= used;
    flow->out += made;
    flow->out_size -= made;
}

#endif
