/* libarchive finds the members and inflates them. Read as a stream, it passes over a damaged zip
 * header and takes a tar that is cut between two members for whole. So the last bytes are kept, and
 * the archive's own ending must agree with what was read. */
#include "formats/input/archive.h"

#include <endian.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/size.h"
#include "formats/input/libarchive.h"
#include "formats/input/zip_ending.h"
#include "jumble_records.h"

#define TAR_BLOCK 512
#define TAR_MAGIC_AT 257
#define TAR_SUM_AT 148
#define TAR_SUM_SIZE 8
#define LZMA_HEAD 9 /* bytes of a zip member's data, whose last four are the size of its window */
#define CHUNK (INPUT_BLOCK / 8)
/* libarchive holds what lies between two members, such as the map of a sparse file. */
#define MAX_BETWEEN ((uint64_t)16 << 20)
/* Opening a member takes about as long as reading this many bytes, so it counts as that many. */
#define MEMBER_BYTES (INPUT_BLOCK / 128)

struct archive_input {
    struct libarchive library;
    struct archive *reader;
    locale_t locale; /* one in which libarchive passes UTF-8 names on, or 0 */
    struct byte_input *bytes;
    jumble_error failure; /* of `bytes`, while libarchive was reading them */
    bool is_zip;
    bool ended;
    uint64_t entries;
    uint64_t position;
    uint64_t header_position; /* where the search for a member began, or UINT64_MAX inside one */

    struct byte_input *member;
    bool is_link;
    uint64_t window_end; /* of the field with its LZMA window, until that is checked; else 0 */
    size_t path_at;
    char name[JUMBLE_MAX_FILE_NAME + 1];

    jumble_buffer latest; /* the last chunk, after at least ZIP_ENDING bytes of those before it */
    uint8_t scratch[CHUNK];
};

/* The oldest tar has no magic, so the header's checksum tells. */
static bool is_tar(struct span start)
{
    if (start.size < TAR_BLOCK)
        return start.size >= TAR_MAGIC_AT + 6 && memchr(start.text, '\0', 100) &&
               memcmp(start.text + TAR_MAGIC_AT, "ustar", 5) == 0;
    if (memcmp(start.text + TAR_MAGIC_AT, "ustar\0", 6) == 0 ||
        memcmp(start.text + TAR_MAGIC_AT, "ustar  \0", 8) == 0)
        return true;
    char stated[TAR_SUM_SIZE + 1] = "";
    memcpy(stated, start.text + TAR_SUM_AT, TAR_SUM_SIZE);
    unsigned long sum = 0;
    for (size_t i = 0; i < TAR_BLOCK; i++)
        sum += i - TAR_SUM_AT < TAR_SUM_SIZE ? ' ' : (uint8_t)start.text[i];
    return start.text[TAR_BLOCK - 1] == '\0' && strtoul(stated, NULL, 8) == sum;
}

static bool is_zip(struct span start)
{
    return start.size >= 4 &&
           (memcmp(start.text, "PK\3\4", 4) == 0 || memcmp(start.text, "PK\5\6", 4) == 0);
}

bool archive_input_starts(struct span start)
{
    return is_zip(start) || is_tar(start);
}

static jumble_status read_chunk(struct archive_input *archive, size_t *size, jumble_error *error)
{
    jumble_buffer *latest = &archive->latest;
    if (latest->size > 8 * ZIP_ENDING)
        jumble_buffer_drop_front(latest, latest->size - ZIP_ENDING);
    uint8_t *room = jumble_buffer_room(latest, CHUNK);
    if (!room)
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(byte_input_read(archive->bytes, room, CHUNK, size, error));
    latest->size += *size;
    archive->position += *size;
    return JUMBLE_OK;
}

/* libarchive takes no limit on a window, so the size is checked as soon as it has been read. */
static jumble_status check_window(struct archive_input *archive, jumble_error *error)
{
    uint64_t limit = byte_input_options(archive->bytes)->max_decoder;
    const jumble_buffer *latest = &archive->latest;
    uint32_t window = UINT32_MAX;
    if (archive->window_end == 0 || archive->window_end > archive->position)
        return JUMBLE_OK;
    uint64_t behind = archive->position - archive->window_end + sizeof window;
    archive->window_end = 0;
    if (behind <= latest->size)
        memcpy(&window, latest->data + latest->size - behind, sizeof window);
    if (le32toh(window) <= limit)
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                       "the LZMA window of %s needs more memory than the limit of %s: to read it, "
                       "raise --max-decoder or unpack it first",
                       archive->name, jumble_name_size((double)limit).text);
}

static la_ssize_t supply(struct archive *reader, void *context, const void **chunk)
{
    (void)reader;
    struct archive_input *archive = context;
    jumble_error *failure = &archive->failure;
    size_t size = 0;
    if (archive->position > archive->header_position &&
        archive->position - archive->header_position > MAX_BETWEEN)
        failure->status = BAD_FILE(failure, "%s is damaged: a member's header has no end",
                                   byte_input_name(archive->bytes));
    if (failure->status == JUMBLE_OK)
        failure->status = read_chunk(archive, &size, failure);
    if (failure->status == JUMBLE_OK)
        failure->status = check_window(archive, failure);
    if (failure->status != JUMBLE_OK)
        return -1;
    *chunk = archive->latest.data + archive->latest.size - size;
    return (la_ssize_t)size;
}

/* Says why libarchive failed on the file that has this name. */
static jumble_status explain(struct archive_input *archive, const char *name, jumble_error *error)
{
    if (archive->failure.status != JUMBLE_OK)
        return JUMBLE_FAIL(error, archive->failure.status, "%s", archive->failure.message);
    if (archive->library.archive_errno(archive->reader) == ENOMEM)
        return JUMBLE_NO_MEMORY(error);
    const char *cause = archive->library.archive_error_string(archive->reader);
    if (!cause || strcasestr(cause, "truncated"))
        return BAD_FILE(error, "%s is truncated: its %s data is cut short, so fetch it again", name,
                        archive->is_zip ? "zip" : "tar");
    if (strcasestr(cause, "unsupported"))
        return BAD_FILE(error, "%s is packed in a way that cannot be read, so unpack it first: %s",
                        name, cause);
    jumble_status status =
        BAD_FILE(error, "%s is damaged: %.*s", name, (int)strcspn(cause, "\n"), cause);
    byte_input_blame_damage(archive->bytes, error);
    return status;
}

jumble_status archive_input_open(struct byte_input *bytes, struct archive_input **out,
                                 jumble_error *error)
{
    struct archive_input *archive = *out = calloc(1, sizeof *archive);
    if (!archive)
        return JUMBLE_NO_MEMORY(error);
    const struct libarchive *library = &archive->library;
    struct span start;
    archive->bytes = bytes;
    JUMBLE_TRY(byte_input_peek(bytes, &start, error));
    archive->is_zip = is_zip(start);
    JUMBLE_TRY(libarchive_load(&archive->library, byte_input_name(bytes), error));
    archive->locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    struct archive *reader = archive->reader = library->archive_read_new();
    if (!reader)
        return JUMBLE_NO_MEMORY(error);
    int code = archive->is_zip ? library->archive_read_support_format_zip_streamable(reader)
                               : library->archive_read_support_format_tar(reader);
    if (code == ARCHIVE_OK && !archive->is_zip)
        code = library->archive_read_set_options(reader, "read_concatenated_archives");
    if (code == ARCHIVE_OK)
        code = library->archive_read_open(reader, archive, NULL, supply, NULL);
    return code == ARCHIVE_OK ? JUMBLE_OK : explain(archive, byte_input_name(bytes), error);
}

static jumble_status read_member(void *context, uint8_t *out, size_t room, size_t *size,
                                 jumble_error *error)
{
    struct archive_input *archive = context;
    la_ssize_t got = archive->library.archive_read_data(archive->reader, out, room);
    if (got < 0)
        return explain(archive, archive->name, error);
    *size = (size_t)got;
    return JUMBLE_OK;
}

static jumble_status check_ending(struct archive_input *archive, jumble_error *error)
{
    static const uint8_t zeros[TAR_BLOCK];
    for (size_t size = CHUNK; size == CHUNK;)
        JUMBLE_TRY(read_chunk(archive, &size, error));
    const jumble_buffer *latest = &archive->latest;
    const char *name = byte_input_name(archive->bytes);
    if (archive->is_zip)
        return zip_ending_check(latest->data, latest->size, archive->position, archive->entries,
                                name, error);
    if (latest->size < TAR_BLOCK ||
        memcmp(latest->data + latest->size - TAR_BLOCK, zeros, TAR_BLOCK) != 0)
        return BAD_FILE(error,
                        "%s is truncated: the block that ends a tar archive is missing, so fetch "
                        "it again",
                        name);
    return JUMBLE_OK;
}

static jumble_status name_member(struct archive_input *archive, const char *path,
                                 jumble_error *error)
{
    const char *outer = byte_input_name(archive->bytes);
    while (path && (*path == '/' || strncmp(path, "./", 2) == 0))
        path++;
    int size = snprintf(archive->name, sizeof archive->name, "%s/%s", outer, path ? path : "?");
    if (size < 0 || (size_t)size >= sizeof archive->name)
        return BAD_FILE(error, "%.200s has a member whose name is longer than %d bytes", outer,
                        JUMBLE_MAX_FILE_NAME);
    archive->path_at = strlen(outer) + 1;
    return JUMBLE_OK;
}

/* Deflate and bzip2 need little memory. The rare methods are refused, since theirs has no limit. */
static jumble_status check_method(struct archive_input *archive, jumble_error *error)
{
    const char *format = archive->library.archive_format_name(archive->reader);
    if (!archive->is_zip || !format || strstr(format, "(deflation)") ||
        strstr(format, "(uncompressed)") || strstr(format, "(bzip"))
        return JUMBLE_OK;
    if (!strstr(format, "(lzma)"))
        return BAD_FILE(error, "%s is packed in a way that cannot be read, so unpack it first: %s",
                        archive->name, format);
    archive->window_end =
        (uint64_t)archive->library.archive_filter_bytes(archive->reader, 0) + LZMA_HEAD;
    return check_window(archive, error);
}

/* Opens the next entry as the member, unless there is none. */
static jumble_status read_header(struct archive_input *archive, bool *is_folder,
                                 jumble_error *error)
{
    const struct libarchive *library = &archive->library;
    struct archive_entry *entry;
    archive->header_position = archive->position;
    locale_t before = uselocale(archive->locale);
    int code = library->archive_read_next_header(archive->reader, &entry);
    /* A warning is about a name or an attribute, and leaves the data whole. */
    bool found = code == ARCHIVE_OK || code == ARCHIVE_WARN;
    const char *path = found ? library->archive_entry_pathname(entry) : NULL;
    archive->is_link = found && (library->archive_entry_filetype(entry) == AE_IFLNK ||
                                 library->archive_entry_hardlink(entry));
    uselocale(before);
    archive->header_position = UINT64_MAX;
    archive->ended = code == ARCHIVE_EOF;
    if (archive->ended && archive->failure.status == JUMBLE_OK)
        return check_ending(archive, error);
    if (!found)
        return explain(archive, byte_input_name(archive->bytes), error);

    archive->entries++;
    *is_folder = library->archive_entry_filetype(entry) == AE_IFDIR;
    JUMBLE_TRY(name_member(archive, path, error));
    if (library->archive_entry_is_encrypted(entry))
        return BAD_FILE(error, "%s is encrypted: unpack it with its password first", archive->name);
    JUMBLE_TRY(check_method(archive, error));
    JUMBLE_TRY(byte_input_open_member(archive->bytes, archive->name,
                                      (struct byte_source){read_member, archive}, &archive->member,
                                      error));
    return byte_input_charge(archive->member, MEMBER_BYTES, error);
}

/* Damage can make a member look like something that nobody wants, so each is read to its end. */
static jumble_status finish_member(struct archive_input *archive, jumble_error *error)
{
    for (size_t size = CHUNK; archive->member && size == CHUNK;)
        JUMBLE_TRY(byte_input_read(archive->member, archive->scratch, CHUNK, &size, error));
    byte_input_close(archive->member);
    archive->member = NULL;
    return JUMBLE_OK;
}

jumble_status archive_input_next(struct archive_input *archive, struct byte_input **member,
                                 jumble_error *error)
{
    *member = NULL;
    for (bool is_folder = true; is_folder && !archive->ended;) {
        JUMBLE_TRY(finish_member(archive, error));
        JUMBLE_TRY(read_header(archive, &is_folder, error));
    }
    *member = archive->member;
    return JUMBLE_OK;
}

const char *archive_input_path(const struct archive_input *archive)
{
    return archive->name + archive->path_at;
}

bool archive_input_is_link(const struct archive_input *archive)
{
    return archive->is_link;
}

void archive_input_close(struct archive_input *archive)
{
    if (!archive)
        return;
    byte_input_close(archive->member);
    if (archive->reader)
        archive->library.archive_read_free(archive->reader);
    if (archive->locale)
        freelocale(archive->locale);
    jumble_buffer_free(&archive->latest);
    free(archive);
}
