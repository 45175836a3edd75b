#include "formats/input/lines.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/printable.h"

#define CTRL_Z '\x1a'
#define WIDE_BLOCK (INPUT_BLOCK / 2) /* as UTF-8 it grows by half at most */

struct line_input {
    struct byte_input *bytes;
    bool owns_bytes;
    const char *name;
    bool at_end;
    bool after_cr;
    bool inside_line;
    uint64_t number;

    const char *encoding; /* NULL for UTF-8 and other 8-bit text */
    iconv_t decoder;
    size_t wide_size;

    size_t start; /* of what is unread in `text` */
    size_t size;

    /* These are not cleared, since an archive may have a million small members. */
    char wide[WIDE_BLOCK];
    char text[2 * INPUT_BLOCK];
};

/* By the byte-order mark, or by where the zeros of the first two characters are. */
static const char *wide_encoding(const char *start, size_t size)
{
    if (size < 2)
        return NULL;
    if (size >= 4 && memcmp(start, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 4 && memcmp(start, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (memcmp(start, "\xff\xfe", 2) == 0 ||
        (size >= 4 && start[0] && !start[1] && start[2] && !start[3]))
        return "UTF-16LE";
    if (memcmp(start, "\xfe\xff", 2) == 0 ||
        (size >= 4 && !start[0] && start[1] && !start[2] && start[3]))
        return "UTF-16BE";
    return NULL;
}

/* Turns CRLF and CR into LF, and returns the new size. */
static size_t unify_line_ends(struct line_input *input, char *text, size_t size)
{
    if (size == 0)
        return 0;
    const char *end = text + size;
    const char *from = text + (input->after_cr && *text == '\n');
    char *to = text;
    input->after_cr = end[-1] == '\r';
    while (from < end) {
        const char *cr = memchr(from, '\r', (size_t)(end - from));
        size_t run = (size_t)((cr ? cr : end) - from);
        if (to != from)
            memmove(to, from, run);
        to += run;
        if (!cr)
            break;
        from = cr + 1 + (cr + 1 < end && cr[1] == '\n');
        *to++ = '\n';
    }
    return (size_t)(to - text);
}

static jumble_status read_wide(struct line_input *input, char *out, size_t *size,
                               jumble_error *error)
{
    size_t wanted = WIDE_BLOCK - input->wide_size;
    size_t got;
    JUMBLE_TRY(byte_input_read(input->bytes, (uint8_t *)input->wide + input->wide_size, wanted,
                               &got, error));
    input->at_end = got < wanted;
    input->wide_size += got;
    char *next = input->wide;
    size_t room = INPUT_BLOCK;
    if (iconv(input->decoder, &next, &input->wide_size, &out, &room) == (size_t)-1 &&
        (errno != EINVAL || input->at_end))
        return BAD_FILE(error, "%s starts as %s text, but is cut short or damaged", input->name,
                        input->encoding);
    memmove(input->wide, next, input->wide_size);
    *size = INPUT_BLOCK - room;
    return JUMBLE_OK;
}

/* DOS ends a file with Ctrl-Z, and some programs with a NUL. A run of NULs is damage, and stays. */
static void drop_end_mark(struct line_input *input)
{
    size_t end = input->size;
    while (end > 0 && input->text[end - 1] == '\n')
        end--;
    size_t mark = end;
    while (mark > 0 && input->text[mark - 1] == CTRL_Z)
        mark--;
    if (mark == end && end > 1 && input->text[end - 1] == '\0' && input->text[end - 2] != '\0')
        mark--;
    input->size = mark < end ? mark : input->size;
}

/* Adds up to a block to what is unread, which must be less than a block. */
static jumble_status refill(struct line_input *input, jumble_error *error)
{
    input->size -= input->start;
    memmove(input->text, input->text + input->start, input->size);
    input->start = 0;
    char *out = input->text + input->size;
    size_t size;
    if (input->encoding) {
        JUMBLE_TRY(read_wide(input, out, &size, error));
    } else {
        JUMBLE_TRY(byte_input_read(input->bytes, (uint8_t *)out, INPUT_BLOCK, &size, error));
        input->at_end = size < INPUT_BLOCK;
    }
    input->size += unify_line_ends(input, out, size);
    if (input->at_end)
        drop_end_mark(input);
    return JUMBLE_OK;
}

/* Where files were joined, a later line can start with one's end mark and the next one's own. */
static void skip_mark(struct line_input *input)
{
    const char *text = input->text + input->start;
    if (input->size - input->start < 2)
        return;
    if (input->number > 0 && (*text == '\0' || *text == CTRL_Z) && text[1] &&
        strchr(">@#\n\xef", text[1]))
        input->start++;
    size_t size = sizeof JUMBLE_BYTE_ORDER_MARK - 1;
    while (input->size - input->start >= size &&
           memcmp(input->text + input->start, JUMBLE_BYTE_ORDER_MARK, size) == 0)
        input->start += size;
}

jumble_status line_input_open_on(struct byte_input *bytes, struct line_input **out,
                                 jumble_error *error)
{
    struct line_input *input = *out = malloc(sizeof *input);
    if (!input)
        return JUMBLE_NO_MEMORY(error);
    memset(input, 0, offsetof(struct line_input, wide));
    input->bytes = bytes;
    input->name = byte_input_name(bytes);
    size_t size;
    JUMBLE_TRY(byte_input_read(input->bytes, (uint8_t *)input->text, 4, &size, error));
    const char *encoding = wide_encoding(input->text, size);
    if (encoding) {
        input->decoder = iconv_open("UTF-8", encoding);
        if ((intptr_t)input->decoder == -1)
            return BAD_FILE(error, "%s is %s text, which this system cannot decode", input->name,
                            encoding);
        input->encoding = encoding;
        input->wide_size = size;
        memcpy(input->wide, input->text, size);
    } else {
        input->size = unify_line_ends(input, input->text, size);
    }
    JUMBLE_TRY(refill(input, error));
    skip_mark(input);
    return JUMBLE_OK;
}

jumble_status line_input_open(const char *path, const jumble_read_options *options,
                              struct line_input **out, jumble_error *error)
{
    struct byte_input *bytes;
    *out = NULL;
    jumble_status status = byte_input_open(path, false, options, &bytes, error);
    if (status == JUMBLE_OK)
        status = line_input_open_on(bytes, out, error);
    if (*out)
        (*out)->owns_bytes = true;
    else
        byte_input_close(bytes);
    return status;
}

const char *line_input_peek(const struct line_input *input, size_t *size)
{
    *size = input->size - input->start;
    return input->text + input->start;
}

static bool wants_more(const struct line_input *input, const char *line_end)
{
    return (!line_end || input->text + input->size - line_end <= LINE_LOOKAHEAD) &&
           !input->at_end && input->size - input->start < INPUT_BLOCK;
}

jumble_status line_input_next(struct line_input *input, struct line *line, jumble_error *error)
{
    const char *end = memchr(input->text + input->start, '\n', input->size - input->start);
    while (wants_more(input, end)) {
        JUMBLE_TRY(refill(input, error));
        end = memchr(input->text, '\n', input->size);
    }
    if (!input->inside_line && input->start < input->size &&
        (signed char)input->text[input->start] < ' ')
        skip_mark(input);
    const char *text = input->text + input->start;
    size_t size = end ? (size_t)(end - text) : input->size - input->start;
    input->number += !input->inside_line;
    *line = (struct line){end || size > 0 ? text : NULL, size, input->number, input->inside_line};
    input->start += size + (end != NULL);
    input->inside_line = !end;
    return JUMBLE_OK;
}

void line_input_blame_damage(struct line_input *input, jumble_error *error)
{
    if (input)
        byte_input_blame_damage(input->bytes, error);
}

uint64_t line_input_position(const struct line_input *input)
{
    return byte_input_position(input->bytes);
}

void line_input_close(struct line_input *input)
{
    if (!input)
        return;
    if (input->encoding)
        iconv_close(input->decoder);
    if (input->owns_bytes)
        byte_input_close(input->bytes);
    free(input);
}
