#include "stored/popularity/patterns.h"

#include <stdlib.h>

#include "base/serial.h"
#include "text/runs.h"

static int longest_first(const void *a, const void *b)
{
    const jumble_patterned_run *left = a;
    const jumble_patterned_run *right = b;
    if (left->longest != right->longest)
        return left->longest > right->longest ? -1 : 1;
    return left->offset < right->offset ? -1 : 1;
}

bool jumble_patterns_lay_out(jumble_patterns *patterns, const jumble_text *text, uint64_t shortest)
{
    *patterns = (jumble_patterns){.packing = jumble_packing_for(text, text->longest_run),
                                  .shortest = shortest};
    size_t capacity = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        uint64_t longest = jumble_run_longest(text, run);
        if (longest < shortest)
            continue;
        if (!jumble_reserve(&patterns->runs, &capacity, patterns->run_count + 1,
                            sizeof *patterns->runs))
            return false;
        patterns->runs[patterns->run_count++] =
            (jumble_patterned_run){run->offset, run->length, longest, patterns->length_count};
        patterns->length_count += longest - shortest + 1;
    }
    if (patterns->run_count > 1)
        qsort(patterns->runs, patterns->run_count, sizeof *patterns->runs, longest_first);
    return true;
}

void jumble_patterns_free(jumble_patterns *patterns)
{
    free(patterns->runs);
    free(patterns->of_length);
    free(patterns->starts);
    free(patterns->keys);
    *patterns = (jumble_patterns){0};
}

static size_t key_count(const jumble_patterns *patterns)
{
    return patterns->count ? patterns->starts[patterns->count] : 0;
}

uint64_t jumble_patterns_bytes(const jumble_patterns *patterns)
{
    return patterns->run_count * sizeof *patterns->runs +
           patterns->length_count * sizeof *patterns->of_length +
           (patterns->count + key_count(patterns) * patterns->packing.words) * sizeof(uint64_t);
}

/* Where the keys of a run's pattern start and end. */
static const uint64_t *pattern_of(const jumble_patterns *patterns, size_t run, uint64_t length)
{
    return patterns->starts +
           patterns->of_length[patterns->runs[run].first + length - patterns->shortest];
}

static bool pattern_has(const jumble_patterns *patterns, const uint64_t *ends, const uint64_t *key)
{
    unsigned words = patterns->packing.words;
    for (uint64_t low = ends[0], high = ends[1]; low < high;) {
        uint64_t middle = (low + high) / 2;
        int order = jumble_compare_words(patterns->keys + middle * words, key, words);
        if (order == 0)
            return true;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

bool jumble_patterns_have(const jumble_patterns *patterns, const uint64_t *counts, uint64_t length)
{
    uint64_t key[JUMBLE_MAX_KEY_WORDS];
    uint64_t apart[JUMBLE_MAX_KEY_WORDS];
    jumble_pack(&patterns->packing, counts, key);
    for (size_t run = 0; run < patterns->run_count && patterns->runs[run].longest >= length;
         run++) {
        jumble_pack_window(&patterns->packing, patterns->runs[run].offset, length, apart);
        for (unsigned word = 0; word < patterns->packing.words; word++)
            apart[word] = key[word] - apart[word];
        if (pattern_has(patterns, pattern_of(patterns, run, length), apart))
            return true;
    }
    return false;
}

bool jumble_patterns_distinct(const jumble_patterns *patterns, uint64_t length, uint64_t *vectors)
{
    const uint64_t *ends = pattern_of(patterns, 0, length);
    *vectors = ends[1] - ends[0];
    if (patterns->run_count == 1 || patterns->runs[1].longest < length)
        return true;
    unsigned words = patterns->packing.words;
    jumble_table all;
    bool fits = jumble_table_init(&all, words, 1, *vectors);
    for (size_t run = 0; run < patterns->run_count && patterns->runs[run].longest >= length;
         run++) {
        uint64_t prefix[JUMBLE_MAX_KEY_WORDS];
        uint64_t key[JUMBLE_MAX_KEY_WORDS] = {0};
        jumble_pack_window(&patterns->packing, patterns->runs[run].offset, length, prefix);
        ends = pattern_of(patterns, run, length);
        for (uint64_t i = ends[0]; fits && i < ends[1]; i++) {
            for (unsigned word = 0; word < words; word++)
                key[word] = prefix[word] + patterns->keys[i * words + word];
            fits = jumble_table_add(&all, key, 1);
        }
    }
    *vectors = all.count;
    jumble_table_free(&all);
    return fits;
}

jumble_status jumble_patterns_save(const jumble_patterns *patterns, const jumble_sink *sink,
                                   jumble_error *error)
{
    const uint64_t header[] = {patterns->count, patterns->shortest};
    JUMBLE_TRY(jumble_write(sink, header, sizeof header, error));
    if (patterns->count == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_write(sink, patterns->of_length,
                            patterns->length_count * sizeof *patterns->of_length, error));
    JUMBLE_TRY(jumble_write(sink, patterns->starts,
                            (patterns->count + 1) * sizeof *patterns->starts, error));
    return jumble_write(sink, patterns->keys,
                        key_count(patterns) * patterns->packing.words * sizeof *patterns->keys,
                        error);
}

jumble_status jumble_patterns_load(jumble_patterns *patterns, const jumble_text *text,
                                   jumble_source *source, jumble_error *error)
{
    uint64_t header[2];
    *patterns = (jumble_patterns){0};
    JUMBLE_TRY(jumble_read(source, header, sizeof header, error));
    if (header[0] == 0)
        return JUMBLE_OK;
    if (header[0] > JUMBLE_MAX_PATTERNS || header[1] - 1 >= text->longest_run)
        return JUMBLE_MALFORMED(error, "the patterns do not suit their text");
    if (!jumble_patterns_lay_out(patterns, text, header[1]))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_read_array(source, &patterns->of_length, patterns->length_count,
                                 sizeof *patterns->of_length, error));
    JUMBLE_TRY(jumble_read_array(source, &patterns->starts, header[0] + 1, sizeof *patterns->starts,
                                 error));
    patterns->count = header[0];
    bool sound = true;
    for (size_t i = 0; i < patterns->length_count; i++)
        sound &= patterns->of_length[i] < patterns->count;
    for (size_t i = 0; i < patterns->count; i++)
        sound &= patterns->starts[i] <= patterns->starts[i + 1];
    if (!sound)
        return JUMBLE_MALFORMED(error, "a length names a pattern that is not there");
    return jumble_read_array(source, &patterns->keys, key_count(patterns),
                             patterns->packing.words * sizeof *patterns->keys, error);
}
