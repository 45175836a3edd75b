/* One bzip2 stream. */
#include <bzlib.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "formats/input/codec.h"

/* "BZh" is text too, so the digits of pi must follow, or of its root if the stream is empty. */
static bool bzip2_starts(const uint8_t *bytes, size_t size)
{
    if (size < 4)
        return memcmp(bytes, "BZh", size) == 0;
    if (memcmp(bytes, "BZh", 3) != 0 || bytes[3] < '1' || bytes[3] > '9')
        return false;
    size_t seen = JUMBLE_MIN(size - 4, 6);
    return memcmp(bytes + 4, "1AY&SY", seen) == 0 || memcmp(bytes + 4, "\x17rE8P\x90", seen) == 0;
}

static bool bzip2_begin(void **state, uint64_t memory)
{
    (void)memory; /* a block never takes more than 4 MB */
    if (*state)
        BZ2_bzDecompressEnd(*state);
    else
        *state = calloc(1, sizeof(bz_stream));
    return *state && BZ2_bzDecompressInit(*state, 0, 0) == BZ_OK;
}

static enum codec_result bzip2_step(void *state, struct flow *flow)
{
    bz_stream *stream = state;
    unsigned given = (unsigned)JUMBLE_MIN(flow->in_size, UINT_MAX);
    unsigned room = (unsigned)JUMBLE_MIN(flow->out_size, UINT_MAX);
    stream->next_in = (char *)flow->in;
    stream->avail_in = given;
    stream->next_out = (char *)flow->out;
    stream->avail_out = room;
    int code = BZ2_bzDecompress(stream);
    flow_advance(flow, given - stream->avail_in, room - stream->avail_out);
    switch (code) {
    case BZ_OK:
        return CODEC_MORE;
    case BZ_STREAM_END:
        return CODEC_END;
    case BZ_MEM_ERROR:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_INVALID;
    }
}

static void bzip2_release(void *state)
{
    BZ2_bzDecompressEnd(state);
    free(state);
}

const struct codec codec_bzip2 = {"bzip2", bzip2_starts, bzip2_begin, bzip2_step, bzip2_release};
