/* Files of queries: lists and tables. Settings: the alphabet, and the columns to ignore.
 * Each row of a file that is accepted has a harmless label and a valid query. */
#include "fuzz.h"
#include "jumble_formats.h"
#include "jumble_query.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const ignored[] = {NULL, "tag", "1", "mass, 3,A", ",99999999999999999999"};
    if (size < 2)
        return 0;
    const jumble_alphabet *alphabet = fuzz_alphabet(data[0]);
    const char *columns = data[1] < JUMBLE_COUNT_OF(ignored) ? ignored[data[1]] : NULL;
    jumble_query_texts *texts;
    jumble_error error = {0};
    REQUIRE(jumble_query_texts_new(alphabet, &fuzz_reading, &texts, NULL) == JUMBLE_OK);
    REQUIRE(jumble_query_texts_ignore_columns(texts, columns, NULL) == JUMBLE_OK);
    if (jumble_query_texts_read(texts, fuzz_file(data + 2, size - 2), &error) != JUMBLE_OK) {
        fuzz_check_message(error.message);
        REQUIRE(jumble_query_texts_size(texts) == 0);
    }
    size_t count = 0;
    jumble_labelled_query entry;
    for (size_t cursor = 0; jumble_query_texts_next(texts, &cursor, &entry); count++) {
        fuzz_check_message(entry.label);
        REQUIRE(jumble_query_check(alphabet, entry.text, NULL) == JUMBLE_OK);
    }
    REQUIRE(count == jumble_query_texts_size(texts));
    jumble_query_texts_free(texts);
    return 0;
}
