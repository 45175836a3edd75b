/* A saved text and its index, without the checksums that the store adds. Setting: what to ask.
 * They are refused as lost data, or else every kind of query ends, and names only real places. The
 * answers may be wrong: only a checksum can tell. */
#include <string.h>

#include "fuzz.h"
#include "saved.h"

#define PAGE 16

struct subject {
    jumble_text *text;
    jumble_index *index;
    uint64_t length;                           /* of the windows to ask about */
    char labels[2][JUMBLE_ALPHABET_TEXT_SIZE]; /* of the first two symbols */
};

/* Damage that passes the loader may still be noticed later. */
static bool succeeded(jumble_status status)
{
    REQUIRE(status == JUMBLE_OK || status == JUMBLE_DATA_LOSS || status == JUMBLE_INTERNAL);
    return status == JUMBLE_OK;
}

static void check_place(const jumble_text *text, uint64_t record, uint64_t start)
{
    REQUIRE(record < jumble_text_measure(text).records);
    REQUIRE(start < jumble_text_record_length(text, record));
    REQUIRE(strlen(jumble_text_record_name(text, record)) < SIZE_MAX); /* for ASan to read it */
}

static void find(const struct subject *subject, const jumble_queries *queries, jumble_merge merge)
{
    jumble_finder *finder;
    if (!succeeded(
            jumble_finder_new(subject->text, subject->index, queries, merge, NULL, &finder, NULL)))
        return;
    for (size_t i = 0; i < (merge == JUMBLE_MERGE_ALL ? 1 : jumble_queries_count(queries)); i++) {
        jumble_window windows[PAGE];
        jumble_page page = {.windows = windows, .capacity = PAGE};
        if (!succeeded(jumble_finder_next(finder, i, NULL, &page, NULL)))
            break;
        for (size_t j = 0; j < page.count; j++)
            check_place(subject->text, windows[j].record, windows[j].start);
    }
    jumble_finder_free(finder);
}

static void ask(const struct subject *subject, const jumble_queries *queries, jumble_merge merge)
{
    bool found[PAGE];
    uint64_t windows[PAGE];
    succeeded(jumble_answer(subject->text, subject->index,
                            &(jumble_question){*queries, found, NULL, NULL}, NULL, NULL));
    succeeded(jumble_answer(subject->text, subject->index,
                            &(jumble_question){*queries, NULL, windows, NULL}, NULL, NULL));
    find(subject, queries, merge);
}

/* The vectors to ask are those that the index says occur, and a guess. */
static void ask_vectors(const struct subject *subject, jumble_merge merge)
{
    uint32_t symbols = jumble_text_alphabet(subject->text)->size;
    uint64_t counts[PAGE * JUMBLE_MAX_SYMBOLS] = {subject->length / 2, (subject->length + 1) / 2};
    jumble_queries queries = {.counts = counts, .vector_count = 1};
    jumble_distinct *distinct;
    uint64_t number;
    REQUIRE(jumble_distinct_new(subject->text, subject->index, &distinct, NULL) == JUMBLE_OK);
    succeeded(jumble_distinct_count(distinct, subject->length, NULL, &number, NULL));
    jumble_distinct_begin(distinct, subject->length);
    while (queries.vector_count < PAGE &&
           succeeded(jumble_distinct_next(distinct, NULL, counts + queries.vector_count * symbols,
                                          &number, NULL)) &&
           number > 0)
        queries.vector_count++;
    jumble_distinct_free(distinct);
    ask(subject, &queries, merge);
}

static void ask_ranges(const struct subject *subject, jumble_merge merge)
{
    const jumble_term terms[] = {{subject->labels[0], 30, 60, 100},
                                 {subject->labels[1], subject->length / 4, JUMBLE_NO_LIMIT, 0}};
    const jumble_range ranges[] = {{{subject->length, subject->length + 20}, terms, 2},
                                   {{subject->length, JUMBLE_NO_LIMIT}, terms, 1},
                                   {{subject->length, subject->length}, terms + 1, 1}};
    ask(subject, &(jumble_queries){.ranges = ranges, .range_count = JUMBLE_COUNT_OF(ranges)},
        merge);
}

static void ask_profile(const struct subject *subject, unsigned symbol)
{
    jumble_profile_plan plan = {.max_length = UINT64_MAX, .length_count = PAGE};
    jumble_profile *profile;
    plan.members.has[symbol] = true;
    if (!succeeded(jumble_profile_new(subject->text, subject->index, &plan, NULL, &profile, NULL)))
        return;
    uint64_t lengths[PAGE];
    size_t count = 0;
    for (uint64_t length = subject->length;
         count < PAGE && length <= jumble_profile_longest(profile); length += 1 + count * count) {
        jumble_profile_at(profile, length, &(uint64_t){0}, &(uint64_t){0});
        lengths[count++] = length;
    }
    jumble_place least[PAGE];
    jumble_place greatest[PAGE];
    bool placed =
        succeeded(jumble_profile_where(profile, lengths, count, NULL, least, greatest, NULL));
    for (size_t i = 0; placed && i < count; i++) {
        check_place(subject->text, least[i].record, least[i].start);
        check_place(subject->text, greatest[i].record, greatest[i].start);
    }
    jumble_profile_free(profile);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    struct subject subject = {.length = 1 + data[0] * (data[1] & 1 ? 4U : 1U)};
    bool for_ranges = data[1] & 2;
    jumble_merge merge = (jumble_merge)(data[1] / 4 % 3);
    jumble_buffer bytes = {(uint8_t *)data + 2, size - 2, 0};
    jumble_status status =
        load_both(&bytes, for_ranges ? jumble_index_load_for_ranges : jumble_index_load,
                  &subject.text, &subject.index);
    REQUIRE(status == JUMBLE_OK || status == JUMBLE_DATA_LOSS);
    if (status == JUMBLE_OK) {
        for (unsigned symbol = 0; symbol < 2; symbol++) {
            jumble_alphabet_label(jumble_text_alphabet(subject.text), symbol,
                                  subject.labels[symbol]);
            ask_profile(&subject, symbol);
        }
        ask_vectors(&subject, merge);
        ask_ranges(&subject, merge);
    }
    jumble_index_free(subject.index);
    jumble_text_free(subject.text);
    return 0;
}
