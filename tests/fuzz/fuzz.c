#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/printable.h"

void fuzz_fail(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
    abort();
}

void fuzz_check_message(const char *message)
{
    REQUIRE(*message && jumble_is_printable(message));
}

static void check_warning(void *context, const char *message)
{
    (void)context;
    fuzz_check_message(message);
}

/* Low enough that a bomb costs little, and high enough for lines that come in fragments. */
const jumble_read_options fuzz_reading = {8 * INPUT_BLOCK, 9 << 20, 3 * INPUT_BLOCK / 2,
                                          check_warning, NULL};

const jumble_alphabet *fuzz_alphabet(unsigned choice)
{
    /* The last two claim characters that are otherwise the syntax of files and of queries. */
    static const char *const names[FUZZ_ALPHABETS] = {
        "dna", "gc", "protein", "binary", "bytes", "AG,CT,0", ">,@,#,;,/", "=,+,%,.,\",L,E,N"};
    static jumble_alphabet alphabets[FUZZ_ALPHABETS];
    jumble_alphabet *alphabet = &alphabets[choice % FUZZ_ALPHABETS];
    if (alphabet->size == 0)
        REQUIRE(jumble_alphabet_init(alphabet, names[choice % FUZZ_ALPHABETS], NULL, NULL) ==
                JUMBLE_OK);
    return alphabet;
}

char *fuzz_file(const void *data, size_t size)
{
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    REQUIRE(pwrite(file, data, size, 0) == (ssize_t)size && ftruncate(file, (off_t)size) == 0);
    return path;
}

void fuzz_append(jumble_buffer *buffer, const void *data, size_t size)
{
    REQUIRE(jumble_buffer_append(buffer, data, size));
}
