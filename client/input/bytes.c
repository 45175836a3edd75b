#include "input/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <isa-l/igzip_lib.h> /* inflates two to three times as fast as zlib */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

struct byte_input {
    const char *name;
    int descriptor;
    uint64_t position;
    bool at_end; /* of the file itself */
    bool is_gzip;
    struct inflate_state state; /* next_in and avail_in describe `buffer`, also without gzip */
    uint8_t buffer[128 << 10];
};

const char *input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "stdin" : path;
}

/* Refills the buffer once it has fewer than the two bytes that tell gzip. */
static jumble_status refill(struct byte_input *input, jumble_error *error)
{
    struct inflate_state *state = &input->state;
    if (state->avail_in >= 2)
        return JUMBLE_OK;
    if (state->avail_in == 1)
        input->buffer[0] = *state->next_in;
    state->next_in = input->buffer;
    while (!input->at_end && state->avail_in < sizeof input->buffer) {
        ssize_t size = read(input->descriptor, input->buffer + state->avail_in,
                            sizeof input->buffer - state->avail_in);
        if (size < 0 && errno == EINTR)
            continue;
        if (size < 0)
            return BAD_FILE(error, "cannot read %s: %s", input->name, strerror(errno));
        input->at_end = size == 0;
        input->position += (uint64_t)size;
        state->avail_in += (uint32_t)size;
    }
    return JUMBLE_OK;
}

static bool at_gzip_member(const struct inflate_state *state)
{
    return state->avail_in >= 2 && state->next_in[0] == 0x1f && state->next_in[1] == 0x8b;
}

jumble_status byte_input_open(const char *path, bool raw, struct byte_input **out,
                              jumble_error *error)
{
    struct byte_input *input = *out = calloc(1, sizeof *input);
    if (!input)
        return JUMBLE_NO_MEMORY(error);
    input->name = input_name(path);
    input->descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                               : open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0)
        return BAD_FILE(error, "cannot open %s: %s", input->name, strerror(errno));
    isal_inflate_init(&input->state);
    input->state.crc_flag = ISAL_GZIP;
    JUMBLE_TRY(refill(input, error));
    input->is_gzip = !raw && at_gzip_member(&input->state);
    return JUMBLE_OK;
}

static void copy_some(struct inflate_state *state)
{
    uint32_t size = JUMBLE_MIN(state->avail_in, state->avail_out);
    state->next_out = mempcpy(state->next_out, state->next_in, size);
    state->next_in += size;
    state->avail_in -= size;
    state->avail_out -= size;
}

/* After a member comes another, as in BGZF, or zeros that pad the file. */
static jumble_status leave_member(struct byte_input *input, jumble_error *error)
{
    struct inflate_state *state = &input->state;
    if (at_gzip_member(state)) {
        isal_inflate_reset(state);
        state->crc_flag = ISAL_GZIP;
    } else if (*state->next_in == 0) {
        state->next_in++;
        state->avail_in--;
    } else {
        return BAD_FILE(error, "%s is damaged: other data follows the end of its gzip stream",
                        input->name);
    }
    return JUMBLE_OK;
}

static jumble_status inflate_some(struct byte_input *input, jumble_error *error)
{
    struct inflate_state *state = &input->state;
    if (state->block_state == ISAL_BLOCK_FINISH)
        return leave_member(input, error);
    bool starved = state->avail_in == 0;
    uint32_t room = state->avail_out;
    int code = isal_inflate(state);
    if (code != ISAL_DECOMP_OK)
        return BAD_FILE(error, "%s is damaged: its gzip data %s", input->name,
                        code == ISAL_INCORRECT_CHECKSUM ? "fails its checksum" : "is not valid");
    if (starved && state->avail_out == room && state->block_state != ISAL_BLOCK_FINISH)
        return BAD_FILE(error, "%s is truncated: its gzip data is cut short, so fetch it again",
                        input->name);
    return JUMBLE_OK;
}

jumble_status byte_input_read(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                              jumble_error *error)
{
    struct inflate_state *state = &input->state;
    state->next_out = out;
    state->avail_out = (uint32_t)room;
    while (state->avail_out > 0) {
        JUMBLE_TRY(refill(input, error));
        if (state->avail_in == 0 && (!input->is_gzip || state->block_state == ISAL_BLOCK_FINISH))
            break;
        if (input->is_gzip)
            JUMBLE_TRY(inflate_some(input, error));
        else
            copy_some(state);
    }
    *size = room - state->avail_out;
    return JUMBLE_OK;
}

uint64_t byte_input_position(const struct byte_input *input)
{
    return input->position;
}

void byte_input_close(struct byte_input *input)
{
    if (input && input->descriptor >= 0)
        close(input->descriptor);
    free(input);
}
