#include "formats/input/zip_ending.h"

#include <inttypes.h>
#include <string.h>

#include "formats/input/bytes.h"

#define END_SIZE 22
#define LOCATOR_SIZE 20
#define END64_SIZE 56

struct ending {
    uint64_t entries;
    uint64_t directory_end; /* as the record states it */
    size_t at;              /* where the record is, which is where the directory really ends */
};

static uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size > 0)
        value = value << 8 | bytes[--size];
    return value;
}

static struct ending ending_at(const uint8_t *last, size_t at)
{
    if (at >= END64_SIZE + LOCATOR_SIZE) {
        size_t wide_at = at - LOCATOR_SIZE - END64_SIZE;
        const uint8_t *wide = last + wide_at;
        if (memcmp(wide, "PK\6\6", 4) == 0 && memcmp(wide + END64_SIZE, "PK\6\7", 4) == 0)
            return (struct ending){little_endian(wide + 32, 8),
                                   little_endian(wide + 40, 8) + little_endian(wide + 48, 8),
                                   wide_at};
    }
    const uint8_t *end = last + at;
    return (struct ending){little_endian(end + 10, 2),
                           little_endian(end + 12, 4) + little_endian(end + 16, 4), at};
}

jumble_status zip_ending_check(const uint8_t *last, size_t size, uint64_t total, uint64_t entries,
                               const char *name, jumble_error *error)
{
    size_t end = size;
    while (end >= END_SIZE && memcmp(last + end - END_SIZE, "PK\5\6", 4) != 0)
        end--;
    if (end < END_SIZE)
        return BAD_FILE(error,
                        "%s is truncated: the list that ends a zip archive is missing, so fetch it "
                        "again",
                        name);
    /* Some programs let the narrow fields of a large archive overflow. */
    struct ending ending = ending_at(last, end - END_SIZE);
    if ((uint32_t)ending.directory_end != (uint32_t)(total - size + ending.at))
        return BAD_FILE(error,
                        "%s is damaged, or is several zip archives joined: its list of members is "
                        "not where it should be",
                        name);
    if ((uint16_t)ending.entries != (uint16_t)entries)
        return BAD_FILE(error, "%s is damaged: it lists %" PRIu64 " members, but has %" PRIu64,
                        name, ending.entries, entries);
    return JUMBLE_OK;
}
