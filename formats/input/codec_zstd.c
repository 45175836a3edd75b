/* One zstd frame, which may be a skippable one. */
#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/memory.h"
#include "formats/input/codec.h"

static bool zstd_starts(const uint8_t *bytes, size_t size)
{
    /* Only the whole magic number tells a skippable frame: its start, "P*M", is also a protein. */
    if (size >= 4 && (bytes[0] & 0xf0) == 0x50 && memcmp(bytes + 1, "\x2a\x4d\x18", 3) == 0)
        return true;
    return memcmp(bytes, "\x28\xb5\x2f\xfd", JUMBLE_MIN(size, 4)) == 0;
}

static bool zstd_begin(void **state, uint64_t memory)
{
    if (*state)
        return true; /* a context is ready again when its frame ends */
    *state = ZSTD_createDCtx();
    ZSTD_bounds bounds = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax);
    int widest = bounds.upperBound;
    while (widest > bounds.lowerBound && memory >> widest == 0)
        widest--;
    return *state && !ZSTD_isError(ZSTD_DCtx_setParameter(*state, ZSTD_d_windowLogMax, widest));
}

static enum codec_result zstd_step(void *state, struct flow *flow)
{
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t code = ZSTD_decompressStream(state, &out, &in);
    flow_advance(flow, in.pos, out.pos);
    switch (ZSTD_getErrorCode(code)) {
    case ZSTD_error_no_error:
        return code == 0 ? CODEC_END : CODEC_MORE;
    case ZSTD_error_checksum_wrong:
        return CODEC_BAD_CHECKSUM;
    case ZSTD_error_memory_allocation:
        return CODEC_NO_MEMORY;
    case ZSTD_error_frameParameter_windowTooLarge:
        return CODEC_OVER_LIMIT;
    case ZSTD_error_dictionary_wrong:
        return CODEC_UNSUPPORTED;
    default:
        return CODEC_INVALID;
    }
}

static void zstd_release(void *state)
{
    ZSTD_freeDCtx(state);
}

const struct codec codec_zstd = {"zstd", zstd_starts, zstd_begin, zstd_step, zstd_release};
