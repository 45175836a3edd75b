#include "formats/input/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/size.h"
#include "formats/input/codec.h"

/* How far to look for damage: a fraction of a second of gzip, and a few seconds of xz. */
#define DAMAGE_SEARCH ((size_t)256 << 20)

static const struct codec *const codecs[] = {&codec_gzip, &codec_xz, &codec_zstd};

struct byte_input {
    const char *name;
    int descriptor;
    const jumble_read_options *options;
    uint64_t position;
    uint64_t decompressed;
    bool at_end; /* of the file itself */
    bool failed;

    const struct codec *codec; /* of the latest stream; NULL if the file is not compressed */
    void *state;
    enum codec_result result; /* of the latest step */

    struct flow flow; /* its input is what is unread in `buffer` */
    uint8_t buffer[INPUT_BLOCK / 8];
};

const char *jumble_file_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "stdin" : path;
}

static jumble_status check_size(const struct byte_input *input, uint64_t size, const char *verb,
                                jumble_error *error)
{
    if (size <= input->options->max_input)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                       "%s %s more than the limit of %s: to read it, raise --max-input",
                       input->name, verb, jumble_name_size((double)input->options->max_input).text);
}

/* Adds to `*size` until that is `room` or the file ends. */
static jumble_status read_file(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                               jumble_error *error)
{
    while (!input->at_end && *size < room) {
        ssize_t got = read(input->descriptor, out + *size, room - *size);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return BAD_FILE(error, "cannot read %s: %s", input->name, strerror(errno));
        input->at_end = got == 0;
        input->position += (uint64_t)got;
        *size += (size_t)got;
    }
    return check_size(input, input->position, "holds", error);
}

static jumble_status refill(struct byte_input *input, jumble_error *error)
{
    struct flow *flow = &input->flow;
    if (flow->in_size >= CODEC_HEAD)
        return JUMBLE_OK;
    flow->in = memmove(input->buffer, flow->in, flow->in_size);
    return read_file(input, input->buffer, sizeof input->buffer, &flow->in_size, error);
}

static const struct codec *codec_at(const struct flow *flow)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(codecs); i++)
        if (codecs[i]->starts(flow->in, flow->in_size))
            return codecs[i];
    return NULL;
}

jumble_status byte_input_open(const char *path, bool raw, const jumble_read_options *options,
                              struct byte_input **out, jumble_error *error)
{
    struct byte_input *input = *out = calloc(1, sizeof *input);
    if (!input)
        return JUMBLE_NO_MEMORY(error);
    input->name = jumble_file_name(path);
    input->options = options;
    input->flow.in = input->buffer;
    input->result = CODEC_END;
    input->descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                               : open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0)
        return BAD_FILE(error, "cannot open %s: %s", input->name, strerror(errno));
    struct stat file;
    if (strcmp(path, "-") != 0 && fstat(input->descriptor, &file) == 0 && S_ISREG(file.st_mode))
        JUMBLE_TRY(check_size(input, (uint64_t)file.st_size, "holds", error));
    JUMBLE_TRY(refill(input, error));
    if (!raw && input->flow.in_size >= 2)
        input->codec = codec_at(&input->flow);
    return JUMBLE_OK;
}

/* After a stream comes another, of any kind, or zeros that pad the file. */
static jumble_status begin_stream(struct byte_input *input, jumble_error *error)
{
    struct flow *flow = &input->flow;
    if (*flow->in == 0) {
        while (flow->in_size > 0 && *flow->in == 0)
            flow_advance(flow, 1, 0);
        return JUMBLE_OK;
    }
    const struct codec *codec = codec_at(flow);
    if (!codec)
        return BAD_FILE(error, "%s is damaged: other data follows the end of its %s stream",
                        input->name, input->codec->name);
    if (codec != input->codec && input->state) {
        input->codec->release(input->state);
        input->state = NULL;
    }
    input->codec = codec;
    input->result = CODEC_MORE;
    return codec->begin(&input->state, input->options->max_decoder) ? JUMBLE_OK
                                                                    : JUMBLE_NO_MEMORY(error);
}

static jumble_status continue_stream(struct byte_input *input, jumble_error *error)
{
    const char *name = input->name;
    const char *kind = input->codec->name;
    struct flow before = input->flow;
    input->result = input->codec->step(input->state, &input->flow);
    switch (input->result) {
    case CODEC_INVALID:
        return BAD_FILE(error, "%s is damaged: its %s data is not valid", name, kind);
    case CODEC_BAD_CHECKSUM:
        return BAD_FILE(error, "%s is damaged: its %s data fails its checksum", name, kind);
    case CODEC_UNSUPPORTED:
        return BAD_FILE(error,
                        "%s is damaged, or its %s data needs a dictionary or an unknown option",
                        name, kind);
    case CODEC_OVER_LIMIT:
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "the %s window of %s needs more memory than the limit of %s: to read "
                           "it, raise --max-decoder or decompress it first",
                           kind, name, jumble_name_size((double)input->options->max_decoder).text);
    case CODEC_NO_MEMORY:
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "out of memory for the %s window of %s", kind, name);
    default:
        break;
    }
    if (input->result == CODEC_MORE && before.in_size == 0 && before.out == input->flow.out)
        return BAD_FILE(error, "%s is truncated: its %s data is cut short, so fetch it again", name,
                        kind);
    return JUMBLE_OK;
}

static jumble_status decompress(struct byte_input *input, jumble_error *error)
{
    while (input->flow.out_size > 0) {
        JUMBLE_TRY(refill(input, error));
        if (input->result == CODEC_MORE)
            JUMBLE_TRY(continue_stream(input, error));
        else if (input->flow.in_size > 0)
            JUMBLE_TRY(begin_stream(input, error));
        else if (input->result == CODEC_END_OF_BLOCK)
            return BAD_FILE(error,
                            "%s is truncated: the block that ends a BGZF file is missing, so "
                            "fetch it again",
                            input->name);
        else
            break;
    }
    return JUMBLE_OK;
}

jumble_status byte_input_read(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                              jumble_error *error)
{
    struct flow *flow = &input->flow;
    flow->out = out;
    flow->out_size = room;
    if (!input->codec) {
        *size = JUMBLE_MIN(flow->in_size, room);
        memcpy(out, flow->in, *size);
        flow_advance(flow, *size, *size);
        return read_file(input, out, room, size, error);
    }
    jumble_status status = decompress(input, error);
    *size = room - flow->out_size;
    input->decompressed += *size;
    if (status == JUMBLE_OK)
        status = check_size(input, input->decompressed, "decompresses to", error);
    input->failed = status != JUMBLE_OK;
    return status;
}

void byte_input_blame_damage(struct byte_input *input, jumble_error *error)
{
    const size_t room = INPUT_BLOCK / 4;
    uint8_t *scratch = input->codec && !input->failed ? malloc(room) : NULL;
    size_t size = room;
    jumble_error damage;
    for (size_t done = 0; scratch && size == room && done < DAMAGE_SEARCH; done += room) {
        if (byte_input_read(input, scratch, room, &size, &damage) != JUMBLE_OK) {
            if (damage.status != JUMBLE_RESOURCE_EXHAUSTED)
                jumble_error_set(error, error->status, "%s; %s", error->message, damage.message);
            break;
        }
    }
    free(scratch);
}

uint64_t byte_input_position(const struct byte_input *input)
{
    return input->position;
}

void byte_input_close(struct byte_input *input)
{
    if (!input)
        return;
    if (input->state)
        input->codec->release(input->state);
    if (input->descriptor >= 0)
        close(input->descriptor);
    free(input);
}
