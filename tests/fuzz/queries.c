/* One query. Setting: the alphabet.
 * The library takes whatever the parser passes, and with or without an index it finds the windows
 * that a test of each one finds. So it does from the structs that an old daemon would be sent.
 * Where those cannot say the query, exists, count and find agree with a count without an index. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "fuzz.h"
#include "query/language/structs.h"

#define SYMBOLS 70 /* more than a word of bits */

struct dataset {
    uint8_t symbols[SYMBOLS];
    jumble_text *text;
    jumble_index *index;
};

static const struct dataset *dataset_of(unsigned choice)
{
    static struct dataset datasets[FUZZ_ALPHABETS];
    struct dataset *dataset = &datasets[choice % FUZZ_ALPHABETS];
    if (dataset->text)
        return dataset;
    const jumble_alphabet *alphabet = fuzz_alphabet(choice);
    uint8_t characters[SYMBOLS];
    uint64_t state = 1;
    for (size_t i = 0; i < SYMBOLS;) {
        characters[i] = (uint8_t)jumble_random(&state);
        dataset->symbols[i] = (uint8_t)alphabet->code[characters[i]];
        i += alphabet->code[characters[i]] < JUMBLE_MAX_SYMBOLS;
    }
    REQUIRE(jumble_text_new(alphabet, &dataset->text, NULL) == JUMBLE_OK &&
            jumble_text_add_record(dataset->text, "x", NULL) == JUMBLE_OK &&
            jumble_text_append(dataset->text, characters, SYMBOLS, NULL) == JUMBLE_OK &&
            jumble_text_finish(dataset->text, NULL) == JUMBLE_OK &&
            jumble_index_build(dataset->text, &(jumble_build_options){.threads = 1}, NULL,
                               &dataset->index, NULL, NULL) == JUMBLE_OK);
    return dataset;
}

/* Clears the windows, by start and length, for which a term fails. */
static void apply(const struct dataset *dataset, const jumble_class *members, jumble_term term,
                  bool matches[SYMBOLS][SYMBOLS + 1])
{
    for (size_t start = 0; start < SYMBOLS; start++) {
        jumble_wide count = 0;
        for (size_t length = 1; start + length <= SYMBOLS; length++) {
            count +=
                members->has[dataset->symbols[start + length - 1]] ? JUMBLE_MAX(term.per, 1) : 0;
            jumble_wide scale = term.per ? length : 1;
            matches[start][length] &= count >= term.min * scale &&
                                      (term.max == JUMBLE_NO_LIMIT || count <= term.max * scale);
        }
    }
}

static uint64_t naive_count(const struct dataset *dataset, const jumble_queries *query)
{
    const jumble_alphabet *alphabet = jumble_text_alphabet(dataset->text);
    const jumble_range *range = query->range_count ? query->ranges : NULL;
    bool matches[SYMBOLS][SYMBOLS + 1];
    memset(matches, true, sizeof matches);
    jumble_length_range lengths = range ? range->lengths : (jumble_length_range){0};
    for (size_t i = 0; i < (range ? range->term_count : alphabet->size); i++) {
        jumble_class members = {0};
        if (range) {
            const char *name = range->terms[i].symbol_class;
            REQUIRE(jumble_class_parse(alphabet, name, strlen(name), &members, NULL) == JUMBLE_OK);
            apply(dataset, &members, range->terms[i], matches);
        } else if (query->counts[i] > 0) {
            members.has[i] = true;
            lengths.first = lengths.last += query->counts[i];
            apply(dataset, &members, (jumble_term){NULL, query->counts[i], query->counts[i], 0},
                  matches);
        }
    }
    uint64_t windows = 0;
    for (size_t start = 0; start < SYMBOLS; start++)
        for (size_t length = 1; start + length <= SYMBOLS; length++)
            windows += matches[start][length] && length >= lengths.first && length <= lengths.last;
    return windows;
}

static void check(const jumble_text *text, const jumble_index *index, const jumble_query_list *list,
                  const jumble_queries *structs, uint64_t expected)
{
    bool found;
    uint64_t windows;
    REQUIRE((structs ? jumble_answer(text, index, &(jumble_question){*structs, &found, NULL, NULL},
                                     NULL, NULL)
                     : jumble_answer_parsed(text, index, list, &(jumble_answers){.found = &found},
                                            NULL, NULL)) == JUMBLE_OK);
    REQUIRE(jumble_answer_parsed(text, index, list, &(jumble_answers){.windows = &windows}, NULL,
                                 NULL) == JUMBLE_OK);
    REQUIRE(found == (expected > 0) && windows == expected);

    static jumble_window rows[SYMBOLS * SYMBOLS];
    jumble_page page = {.windows = rows, .capacity = JUMBLE_COUNT_OF(rows)};
    jumble_finder *finder;
    REQUIRE(jumble_finder_new_parsed(text, index, list, JUMBLE_MERGE_NONE, NULL, &finder, NULL) ==
            JUMBLE_OK);
    REQUIRE(jumble_finder_next(finder, 0, NULL, &page, NULL) == JUMBLE_OK);
    REQUIRE(page.count == expected);
    jumble_finder_free(finder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 1)
        return 0;
    const jumble_alphabet *alphabet = fuzz_alphabet(data[0]);
    char *text = strndup((const char *)data + 1, size - 1);
    jumble_query_list list = jumble_query_list_on(alphabet);
    jumble_error error = {0};
    jumble_status status = jumble_query_list_add(&list, text, &error);
    if (status == JUMBLE_OK) {
        const struct dataset *dataset = dataset_of(data[0]);
        jumble_range *range = NULL;
        fuzz_check_message(text); /* it is a label */
        bool has_structs = jumble_query_list_give_ranges(&list, &range, NULL) == JUMBLE_OK;
        const jumble_queries structs = {list.counts, list.vector_count, range, list.range_count,
                                        false};
        uint64_t expected;
        if (has_structs)
            expected = naive_count(dataset, &structs);
        else
            REQUIRE(jumble_answer_parsed(dataset->text, NULL, &list,
                                         &(jumble_answers){.windows = &expected}, NULL,
                                         NULL) == JUMBLE_OK);
        check(dataset->text, NULL, &list, has_structs ? &structs : NULL, expected);
        check(dataset->text, dataset->index, &list, has_structs ? &structs : NULL, expected);
        free(range);
    } else {
        REQUIRE(status == JUMBLE_INVALID_ARGUMENT);
        fuzz_check_message(error.message);
    }
    jumble_query_list_release(&list);
    free(text);
    return 0;
}
