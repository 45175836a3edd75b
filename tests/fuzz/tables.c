/* Files of queries: lists and tables. Settings: the alphabet, and the columns to ignore.
 * Each row of a file that is accepted has a harmless label and a valid query. */
#include "formats/queries/texts.h"
#include "fuzz.h"
#include "jumble_query.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const ignored[] = {NULL, "tag", "1", "mass, 3,A", ",99999999999999999999"};
    if (size < 2)
        return 0;
    const jumble_alphabet *alphabet = fuzz_alphabet(data[0]);
    struct query_list list = {0};
    jumble_error error = {0};
    jumble_status status =
        query_list_read(&list, alphabet, fuzz_file(data + 2, size - 2), &fuzz_reading,
                        data[1] < JUMBLE_COUNT_OF(ignored) ? ignored[data[1]] : NULL, &error);
    if (status != JUMBLE_OK)
        fuzz_check_message(error.message);
    size_t count = 0;
    struct query_entry entry;
    for (size_t cursor = 0; query_list_next(&list, &cursor, &entry); count++) {
        fuzz_check_message(entry.label);
        REQUIRE(jumble_query_check(alphabet, entry.text, NULL) == JUMBLE_OK);
    }
    REQUIRE(count == list.count);
    query_list_free(&list);
    return 0;
}
