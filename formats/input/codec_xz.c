/* One xz stream. */
#include <lzma.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "formats/input/codec.h"

static bool xz_starts(const uint8_t *bytes, size_t size)
{
    static const uint8_t magic[] = {0xfd, '7', 'z', 'X', 'Z', 0};
    return memcmp(bytes, magic, JUMBLE_MIN(size, sizeof magic)) == 0;
}

static bool xz_begin(void **state, uint64_t memory)
{
    if (!*state)
        *state = calloc(1, sizeof(lzma_stream));
    return *state && lzma_stream_decoder(*state, memory, 0) == LZMA_OK;
}

static enum codec_result xz_step(void *state, struct flow *flow)
{
    lzma_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = flow->out_size;
    lzma_ret code = lzma_code(stream, LZMA_RUN);
    flow_advance(flow, flow->in_size - stream->avail_in, flow->out_size - stream->avail_out);
    switch (code) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
        return CODEC_MORE;
    case LZMA_STREAM_END:
        return CODEC_END;
    case LZMA_MEMLIMIT_ERROR:
        return CODEC_OVER_LIMIT;
    case LZMA_MEM_ERROR:
        return CODEC_NO_MEMORY;
    case LZMA_OPTIONS_ERROR:
        return CODEC_UNSUPPORTED;
    default:
        return CODEC_INVALID;
    }
}

static void xz_release(void *state)
{
    lzma_end(state);
    free(state);
}

const struct codec codec_xz = {"xz", xz_starts, xz_begin, xz_step, xz_release};
