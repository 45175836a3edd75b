/* One gzip member, which may be a BGZF block. */
#include <isa-l/igzip_lib.h> /* inflates two to three times as fast as zlib */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "formats/input/codec.h"

struct member {
    struct inflate_state inflater;
    /* Kept here because isal_inflate forgets a header's flags when the input ends inside it. */
    struct isal_gzip_header header;
    bool started;
    bool in_body;
    bool is_bgzf;
};

static bool gzip_starts(const uint8_t *bytes, size_t size)
{
    return memcmp(bytes, "\x1f\x8b", JUMBLE_MIN(size, 2)) == 0;
}

static bool gzip_begin(void **state, uint64_t memory)
{
    (void)memory; /* its history is always 32 KiB */
    struct member *member = *state;
    if (member) {
        isal_inflate_reset(&member->inflater);
    } else {
        member = *state = calloc(1, sizeof *member);
        if (!member)
            return false;
        isal_inflate_init(&member->inflater);
    }
    member->inflater.crc_flag = ISAL_GZIP_NO_HDR_VER;
    member->header = (struct isal_gzip_header){0};
    member->started = member->in_body = false;
    return true;
}

static bool is_bgzf_block(const uint8_t *bytes, size_t size)
{
    const uint8_t has_extra_field = 4;
    return size >= CODEC_HEAD && (bytes[3] & has_extra_field) &&
           memcmp(bytes + 12, "BC\2\0", 4) == 0;
}

static enum codec_result gzip_step(void *state, struct flow *flow)
{
    struct member *member = state;
    struct inflate_state *inflater = &member->inflater;
    if (!member->started)
        member->is_bgzf = is_bgzf_block(flow->in, flow->in_size);
    member->started = true;

    uint32_t given = (uint32_t)JUMBLE_MIN(flow->in_size, UINT32_MAX);
    uint32_t room = (uint32_t)JUMBLE_MIN(flow->out_size, UINT32_MAX);
    inflater->next_in = (uint8_t *)flow->in;
    inflater->avail_in = given;
    inflater->next_out = flow->out;
    inflater->avail_out = room;
    int code = ISAL_DECOMP_OK;
    if (!member->in_body)
        code = isal_read_gzip_header(inflater, &member->header);
    if (code == ISAL_DECOMP_OK) {
        member->in_body = true;
        code = isal_inflate(inflater);
    }
    flow_advance(flow, given - inflater->avail_in, room - inflater->avail_out);

    if (code != ISAL_DECOMP_OK && code != ISAL_END_INPUT)
        return code == ISAL_INCORRECT_CHECKSUM ? CODEC_BAD_CHECKSUM : CODEC_INVALID;
    if (inflater->block_state != ISAL_BLOCK_FINISH)
        return CODEC_MORE;
    /* BGZF ends with an empty block, so that a cut between two blocks can be noticed. */
    return member->is_bgzf && inflater->total_out > 0 ? CODEC_END_OF_BLOCK : CODEC_END;
}

const struct codec codec_gzip = {"gzip", gzip_starts, gzip_begin, gzip_step, free};
