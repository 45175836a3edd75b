#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "families.h"
#include "jumble_formats.h"

jumble_error error;
static uint64_t random_state = 1;

void require(bool condition, const char *message)
{
    if (!condition) {
        fprintf(stderr, "measure: %s\n", message);
        exit(1);
    }
}

void *allocate(size_t count, size_t size)
{
    void *array = jumble_allocate(count, size);
    require(array, "out of memory");
    return array;
}

void keep_best(double *best, double started)
{
    double seconds = jumble_now() - started;
    *best = *best == 0 || seconds < *best ? seconds : *best;
}

const struct baselines *baselines(void)
{
#ifdef __x86_64__
    if (strcmp(jumble_simd_name(), "avx512") == 0)
        return &baselines_avx512;
    if (strcmp(jumble_simd_name(), "avx2") == 0)
        return &baselines_avx2;
#endif
    return &baselines_portable;
}

static void append_file(jumble_text *text, const char *path, size_t limit)
{
    jumble_sequence_reader *reader;
    const jumble_sequence_piece *piece;
    MUST(jumble_sequence_reader_new(text->alphabet.name, NULL, NULL, &reader, &error));
    MUST(jumble_sequence_reader_add_file(reader, path, &error));
    MUST(jumble_sequence_reader_next(reader, &piece, &error));
    while (piece) {
        if (piece->record)
            MUST(jumble_text_add_record(text, "", &error));
        MUST(jumble_text_append(text, piece->characters,
                                JUMBLE_MIN(piece->size, limit - text->size.length), &error));
        MUST(jumble_sequence_reader_next(reader, &piece, &error));
    }
    jumble_sequence_reader_free(reader);
}

/* Repetitive strings of three and four letters. */
static bool write_repeat(const char *name, char *out, size_t size)
{
    size_t letters = strcmp(name, "tribonacci") == 0 ? 3 : strcmp(name, "tetranacci") == 0 ? 4 : 0;
    if (strcmp(name, "dna-period-7") == 0) {
        for (size_t i = 0; i < size; i++)
            out[i] = "GATTACA"[i % 7];
        return true;
    }
    /* Each letter becomes A and the next letter, and the last only A. */
    for (size_t source = 0, made = 0; letters && made < size; source++) {
        out[made++] = 'A';
        size_t next = strcspn("ACGT", (char[]){out[source], 0}) + 1;
        if (next < letters && made < size)
            out[made++] = "ACGT"[next];
    }
    return letters > 0;
}

jumble_text *read_text(char *source, const char *alphabet_name)
{
    char *colon;
    size_t size = strtoull(source, &colon, 10);
    bool sized = *colon == ':';
    char *characters = allocate(sized ? size : 0, 1);
    bool is_binary = sized && family_write(colon + 1, characters, size);
    bool is_family = is_binary || (sized && write_repeat(colon + 1, characters, size));
    jumble_alphabet alphabet;
    jumble_text *text;
    MUST(jumble_alphabet_init(&alphabet, is_binary ? "binary" : alphabet_name, NULL, &error));
    MUST(jumble_text_new(&alphabet, &text, &error));
    if (is_family) {
        MUST(jumble_text_add_record(text, "", &error));
        MUST(jumble_text_append(text, (uint8_t *)characters, size, &error));
    } else {
        append_file(text, sized ? colon + 1 : source, sized ? size : SIZE_MAX);
    }
    free(characters);
    MUST(jumble_text_finish(text, &error));
    return text;
}

jumble_index *build(const jumble_text *text, jumble_build_options options,
                    jumble_build_stats *stats)
{
    jumble_index *index;
    MUST(jumble_index_build(text, &options, NULL, &index, stats, &error));
    return index;
}

uint64_t *draw_vectors(const jumble_text *text, size_t vectors, uint64_t least, uint64_t most)
{
    uint32_t dimension = text->alphabet.size;
    uint64_t *all = allocate(vectors * dimension, sizeof *all);
    require(least > 0 && most <= text->longest_run, "the text has no windows that long");
    for (size_t i = 0; i < vectors;) {
        uint64_t *counts = all + i * dimension;
        uint64_t length = least + jumble_random(&random_state) % (most - least + 1);
        uint64_t offset = jumble_random(&random_state) % (text->size.symbols - length + 1);
        const jumble_run *run = &text->runs[jumble_text_run_at(text, offset, 0)];
        if (offset + length > run->offset + run->length)
            continue;
        jumble_text_tally(text, offset, length, counts);
        if (i++ % 2) {
            unsigned from =
                jumble_text_symbol(text, offset + jumble_random(&random_state) % length);
            counts[from]--;
            counts[(from + 1 + jumble_random(&random_state) % (dimension - 1)) % dimension]++;
        }
    }
    return all;
}

/* getrusage would count the memory of the process that started this one. */
long peak_bytes(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    char line[256] = "";
    require(status, "cannot read /proc/self/status");
    while (strncmp(line, "VmHWM:", 6) != 0)
        require(fgets(line, sizeof line, status), "the kernel reports no peak memory");
    fclose(status);
    return 1024 * strtol(line + 6, NULL, 10);
}
