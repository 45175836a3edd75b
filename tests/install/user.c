/* A program of a user of the installed libraries. WITH_LIBRARY, WITH_CLIENT and WITH_FORMATS choose
 * which. The first two count the anagrams of GAT in one sequence, and the third reads stdin. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef WITH_LIBRARY
#include <jumble.h>
#include <jumble_sums.h>
#endif
#ifdef WITH_CLIENT
#include <jumble_client.h>
#endif
#ifdef WITH_FORMATS
#include <jumble_formats.h>
#endif

static const uint8_t sequence[] = "GATTACATGATAG";
static jumble_error error;

static void check(jumble_status status)
{
    if (status != JUMBLE_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

#ifdef WITH_LIBRARY
static void ask_library(const jumble_alphabet *dna, const uint64_t *counts)
{
    jumble_text *text;
    jumble_index *index;
    uint64_t windows;
    check(jumble_text_new(dna, &text, &error));
    check(jumble_text_add_record(text, "one", &error));
    check(jumble_text_append(text, sequence, sizeof sequence - 1, &error));
    check(jumble_text_finish(text, &error));
    check(jumble_index_build(text, NULL, NULL, &index, NULL, &error));
    check(jumble_count(text, index, counts, 1, NULL, &windows, &error));
    printf("library %" PRIu64 "\n", windows);
    jumble_index_free(index);
    jumble_text_free(text);

    const int64_t values[] = {5, 1, 7};
    const jumble_sequence numbers = {values, 3};
    jumble_result result;
    check(jumble_sums_minplus(numbers, numbers, NULL, &result, NULL, &error));
    printf("minplus %" PRId64 "\n", result.values[2]);
    jumble_result_free(&result);
}
#endif

#ifdef WITH_CLIENT
static void ask_daemon(const jumble_alphabet *dna, const uint64_t *counts)
{
    jumble_client *client;
    jumble_upload *upload;
    jumble_dataset dataset;
    jumble_job job;
    const jumble_new_dataset added = {.name = "x", .alphabet = dna};
    check(jumble_client_open("", JUMBLE_ACCESS_SCRATCH, NULL, &client, &error));
    check(jumble_upload_begin(client, &added, &upload, &error));
    check(jumble_upload_add_record(upload, "one", &error));
    check(jumble_upload_append(upload, sequence, sizeof sequence - 1, &error));
    check(jumble_upload_finish(upload, &dataset, &job, &error));
    jumble_upload_free(upload);
    check(jumble_client_wait(client, &job, NULL, NULL, &error));

    const jumble_batch batch = {
        .dataset = "x", .queries = {.counts = counts, .vector_count = 1}, .dimension = dna->size};
    uint64_t windows;
    check(jumble_client_count(client, &batch, &windows, &error));
    printf("client %" PRIu64 "\n", windows);
    jumble_client_close(client);
}
#endif

#ifdef WITH_FORMATS
static void read_first_record(void)
{
    jumble_sequence_reader *reader;
    const jumble_sequence_piece *piece;
    check(jumble_sequence_reader_new(NULL, NULL, NULL, &reader, &error));
    check(jumble_sequence_reader_add_file(reader, "-", &error));
    check(jumble_sequence_reader_next(reader, &piece, &error));
    printf("formats %s %zu\n", piece->record, piece->size);
    jumble_sequence_reader_free(reader);
}
#endif

int main(void)
{
    jumble_alphabet dna;
    uint64_t counts[4] = {0};
    check(jumble_alphabet_init(&dna, "dna", NULL, &error));
    check(jumble_alphabet_tally(&dna, "GAT", 3, counts, &error));
#ifdef WITH_LIBRARY
    ask_library(&dna, counts);
#endif
#ifdef WITH_CLIENT
    ask_daemon(&dna, counts);
#endif
#ifdef WITH_FORMATS
    read_first_record();
#endif
    return 0;
}
