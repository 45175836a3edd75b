/* Files of regions, and then their first line as the text of a region. Each region that is accepted
 * has a record, and lies within it once it is found in a text. */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "jumble_formats.h"
#include "query/scope/regions.h"

static jumble_text *make_text(void)
{
    static const char *const names[] = {"chr1", "2", "chr1:5", "a|b.1|c", "twice", "twice"};
    jumble_alphabet alphabet;
    jumble_text *text;
    REQUIRE(jumble_alphabet_init(&alphabet, "dna", NULL, NULL) == JUMBLE_OK);
    REQUIRE(jumble_text_new(&alphabet, &text, NULL) == JUMBLE_OK);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++) {
        REQUIRE(jumble_text_add_record(text, names[i], NULL) == JUMBLE_OK);
        REQUIRE(jumble_text_append(text, (const uint8_t *)"GATTNACAGG", 10 - i, NULL) == JUMBLE_OK);
    }
    REQUIRE(jumble_text_finish(text, NULL) == JUMBLE_OK);
    return text;
}

/* It frees the inquiry. */
static void check_found(const jumble_text *text, jumble_inquiry *inquiry)
{
    jumble_regions regions;
    jumble_error error = {0};
    bool are_found = jumble_regions_of(&regions, text, inquiry, &error) == JUMBLE_OK;
    if (!are_found || *regions.warning)
        fuzz_check_message(are_found ? regions.warning : error.message);
    for (size_t i = 0; are_found && i < regions.count; i++) {
        jumble_region region = jumble_regions_at(&regions, i);
        REQUIRE(region.record < text->size.records && region.start <= region.end);
        REQUIRE(region.end <= jumble_text_record_length(text, region.record));
    }
    jumble_regions_free(&regions);
    jumble_inquiry_free(inquiry);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    jumble_text *text = make_text();
    jumble_inquiry *inquiry;
    jumble_error error = {0};
    REQUIRE(jumble_inquiry_new("get", &inquiry, NULL) == JUMBLE_OK);
    if (jumble_regions_read(fuzz_file(data, size), &fuzz_reading, inquiry, &error) != JUMBLE_OK)
        fuzz_check_message(error.message);
    const jumble_intervals *bed = &inquiry->regions;
    for (size_t i = 0; i < bed->records.count; i++)
        REQUIRE(*bed->records.items[i] && bed->starts[i] <= bed->ends[i]);
    check_found(text, inquiry);

    char *line = strndup((const char *)data, size);
    REQUIRE(line && jumble_inquiry_new("get", &inquiry, NULL) == JUMBLE_OK);
    line[strcspn(line, "\n")] = '\0';
    REQUIRE(jumble_inquiry_set(inquiry, "region", line, NULL) == JUMBLE_OK);
    check_found(text, inquiry);
    free(line);
    jumble_text_free(text);
    return 0;
}
