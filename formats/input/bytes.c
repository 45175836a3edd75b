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
#define BUFFER_SIZE (INPUT_BLOCK / 8)

static const struct codec *const codecs[] = {&codec_gzip, &codec_bzip2, &codec_xz, &codec_zstd};

struct byte_input {
    const char *name;
    int descriptor; /* -1 for a member */
    const jumble_read_options *options;
    uint64_t position;
    bool at_end; /* of the file itself */
    bool failed;

    struct byte_source source; /* of a member */
    struct byte_input *outer;  /* likewise */
    struct byte_input *root;   /* the outermost file, which may be this one */
    unsigned depth;
    /* The root counts for all: the bytes at each depth as they are, and decompressed. */
    uint64_t held[MAX_NESTING + 1];
    uint64_t decompressed[MAX_NESTING + 1];

    size_t peeked;
    size_t peeked_read;
    char start[PEEK_SIZE];

    const struct codec *codec; /* of the latest stream; NULL if the file is not compressed */
    void *state;
    enum codec_result result; /* of the latest step */

    struct flow flow; /* its input is what is unread in `buffer` */
    uint8_t buffer[]; /* [BUFFER_SIZE] */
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
                       input->root->name, input->outer ? "unpacks to" : verb,
                       jumble_name_size((double)input->options->max_input).text);
}

jumble_status byte_input_charge(struct byte_input *input, uint64_t size, jumble_error *error)
{
    uint64_t *total = &input->root->decompressed[input->depth];
    *total += JUMBLE_MIN(size, UINT64_MAX - *total);
    return check_size(input, *total, "decompresses to", error);
}

static jumble_status read_descriptor(void *context, uint8_t *out, size_t room, size_t *size,
                                     jumble_error *error)
{
    const struct byte_input *input = context;
    ssize_t got;
    while ((got = read(input->descriptor, out, room)) < 0)
        if (errno != EINTR)
            return BAD_FILE(error, "cannot read %s: %s", input->name, strerror(errno));
    *size = (size_t)got;
    return JUMBLE_OK;
}

/* Adds to `*size` until that is `room` or the file ends. */
static jumble_status read_file(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                               jumble_error *error)
{
    uint64_t *total = &input->root->held[input->depth];
    while (!input->at_end && *size < room) {
        size_t got;
        JUMBLE_TRY(
            input->source.read(input->source.context, out + *size, room - *size, &got, error));
        input->at_end = got == 0;
        input->position += got;
        *total += got;
        *size += got;
    }
    return check_size(input, *total, "holds", error);
}

static jumble_status fill(struct byte_input *input, jumble_error *error)
{
    struct flow *flow = &input->flow;
    flow->in = memmove(input->buffer, flow->in, flow->in_size);
    return read_file(input, input->buffer, BUFFER_SIZE, &flow->in_size, error);
}

static jumble_status refill(struct byte_input *input, jumble_error *error)
{
    return input->flow.in_size >= CODEC_HEAD ? JUMBLE_OK : fill(input, error);
}

static const struct codec *codec_at(const struct flow *flow)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(codecs); i++)
        if (codecs[i]->starts(flow->in, flow->in_size))
            return codecs[i];
    return NULL;
}

/* The buffer is not cleared, since an archive may have a million small members. */
static struct byte_input *make_input(const char *name, const jumble_read_options *options)
{
    struct byte_input *input = malloc(sizeof *input + BUFFER_SIZE);
    if (!input)
        return NULL;
    *input = (struct byte_input){.name = name,
                                 .descriptor = -1,
                                 .options = options,
                                 .source = {read_descriptor, input},
                                 .root = input,
                                 .result = CODEC_END,
                                 .flow.in = input->buffer};
    return input;
}

static jumble_status find_codec(struct byte_input *input, bool raw, jumble_error *error)
{
    JUMBLE_TRY(refill(input, error));
    if (!raw && input->flow.in_size >= 2)
        input->codec = codec_at(&input->flow);
    return JUMBLE_OK;
}

jumble_status byte_input_open(const char *path, bool raw, const jumble_read_options *options,
                              struct byte_input **out, jumble_error *error)
{
    struct byte_input *input = *out = make_input(jumble_file_name(path), options);
    if (!input)
        return JUMBLE_NO_MEMORY(error);
    input->descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                               : open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0)
        return BAD_FILE(error, "cannot open %s: %s", input->name, strerror(errno));
    struct stat file;
    if (strcmp(path, "-") != 0 && fstat(input->descriptor, &file) == 0 && S_ISREG(file.st_mode))
        JUMBLE_TRY(check_size(input, (uint64_t)file.st_size, "holds", error));
    return find_codec(input, raw, error);
}

jumble_status byte_input_open_member(struct byte_input *outer, const char *name,
                                     struct byte_source source, struct byte_input **out,
                                     jumble_error *error)
{
    *out = NULL;
    if (outer->depth == MAX_NESTING)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "%s has archives within archives more than %d deep: unpack it first",
                           outer->root->name, MAX_NESTING);
    struct byte_input *input = *out = make_input(name, outer->options);
    if (!input)
        return JUMBLE_NO_MEMORY(error);
    input->source = source;
    input->outer = outer;
    input->root = outer->root;
    input->depth = outer->depth + 1;
    return find_codec(input, false, error);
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

static jumble_status read_on(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                             jumble_error *error)
{
    struct flow *flow = &input->flow;
    flow->out = out;
    flow->out_size = room;
    if (!input->codec) {
        /* A short read goes through the buffer, so that it is not a system call of its own. */
        if (flow->in_size < room && room < BUFFER_SIZE / 2) {
            *size = 0;
            JUMBLE_TRY(fill(input, error));
        }
        *size = JUMBLE_MIN(flow->in_size, room);
        memcpy(out, flow->in, *size);
        flow_advance(flow, *size, *size);
        return read_file(input, out, room, size, error);
    }
    jumble_status status = decompress(input, error);
    *size = room - flow->out_size;
    return status == JUMBLE_OK ? byte_input_charge(input, *size, error) : status;
}

jumble_status byte_input_read(struct byte_input *input, uint8_t *out, size_t room, size_t *size,
                              jumble_error *error)
{
    size_t known = JUMBLE_MIN(input->peeked - input->peeked_read, room);
    memcpy(out, input->start + input->peeked_read, known);
    input->peeked_read += known;
    jumble_status status = read_on(input, out + known, room - known, size, error);
    *size += known;
    input->failed = status != JUMBLE_OK;
    return status;
}

jumble_status byte_input_peek(struct byte_input *input, struct span *start, jumble_error *error)
{
    if (input->peeked == 0) {
        size_t size;
        JUMBLE_TRY(byte_input_read(input, (uint8_t *)input->start, PEEK_SIZE, &size, error));
        input->peeked = size;
    }
    *start = (struct span){input->start, input->peeked};
    return JUMBLE_OK;
}

/* A member's own checksum comes first, and then those of the archives around it. */
void byte_input_blame_damage(struct byte_input *input, jumble_error *error)
{
    const size_t room = INPUT_BLOCK / 4;
    uint8_t *scratch = malloc(room);
    jumble_error damage = {0};
    size_t done = 0;
    for (; scratch && input && !input->failed && (input->codec || input->outer);
         input = input->outer) {
        for (size_t size = room; size == room && done < DAMAGE_SEARCH && !input->failed;
             done += room)
            (void)byte_input_read(input, scratch, room, &size, &damage);
        if (input->failed)
            break;
    }
    if (damage.status != JUMBLE_OK && damage.status != JUMBLE_RESOURCE_EXHAUSTED)
        jumble_error_set(error, error->status, "%s; %s", error->message, damage.message);
    free(scratch);
}

uint64_t byte_input_position(const struct byte_input *input)
{
    return input->position;
}

const char *byte_input_name(const struct byte_input *input)
{
    return input->name;
}

const jumble_read_options *byte_input_options(const struct byte_input *input)
{
    return input->options;
}

bool byte_input_is_member(const struct byte_input *input)
{
    return input->outer != NULL;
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
