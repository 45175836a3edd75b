/* Uploads FASTA from stdin, waits for its index, asks a batch, and streams positions and rows.
 *
 *     cc example.c -o example $(pkg-config --cflags --libs jumble-client)
 *     ./example ADDRESS NAME < genome.fa
 *
 * JUMBLE_TLS_CA names the certificates to trust, and turns TLS on. JUMBLE_TOKEN holds a token. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jumble_client.h>

static jumble_status send_fasta(jumble_upload *upload, FILE *file, jumble_error *error)
{
    jumble_status status = JUMBLE_OK;
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t size; status == JUMBLE_OK && (size = getline(&line, &capacity, file)) > 0;) {
        if (line[0] == '>') {
            line[strcspn(line, " \t\r\n")] = '\0';
            status = jumble_upload_add_record(upload, line + 1, error);
        } else { /* the daemon skips the line's end */
            status = jumble_upload_append(upload, (const uint8_t *)line, (size_t)size, error);
        }
    }
    free(line);
    if (status == JUMBLE_OK && !feof(file)) {
        *error = (jumble_error){JUMBLE_UNKNOWN, "cannot read the sequence"};
        return error->status;
    }
    return status;
}

static jumble_status add(jumble_client *client, const char *name, jumble_error *error)
{
    jumble_alphabet dna;
    jumble_upload *upload = NULL;
    jumble_dataset dataset;
    jumble_job job;
    jumble_new_dataset added = {.name = name, .alphabet = &dna};
    jumble_status status = jumble_alphabet_init(&dna, "dna", NULL, error);
    if (status == JUMBLE_OK)
        status = jumble_upload_begin(client, &added, &upload, error);
    if (status == JUMBLE_OK)
        status = send_fasta(upload, stdin, error);
    if (status == JUMBLE_OK)
        status = jumble_upload_finish(upload, &dataset, &job, error);
    jumble_upload_free(upload); /* one that was not finished stores nothing */
    if (status == JUMBLE_OK)
        status = jumble_client_wait(client, &job, NULL, NULL, error);
    if (status == JUMBLE_OK)
        printf("indexed %" PRIu64 " positions\n", dataset.length);
    return status;
}

static bool print_matches(void *context, const jumble_matches *matches)
{
    (void)context;
    for (size_t i = 0; i < matches->count; i++)
        printf("%s\t%" PRIu64 "\t%" PRIu64 "\n", matches->record, matches->starts[i],
               matches->ends[i]);
    return true; /* false would cancel the call */
}

static jumble_status ask(jumble_client *client, const char *name, jumble_error *error)
{
    /* Two vectors of A, C, G and T, and a range: 50 bases of which at least 38 are G or C. */
    const uint64_t counts[] = {3, 1, 1, 2, 8, 0, 0, 0};
    const jumble_term gc = {.symbol_class = "GC", .min = 38, .max = JUMBLE_NO_LIMIT};
    const jumble_range gc_rich = {.lengths = {50, 50}, .terms = &gc, .term_count = 1};
    jumble_batch batch = {
        .dataset = name,
        .dimension = 4,
        .queries = {.counts = counts, .vector_count = 2, .ranges = &gc_rich, .range_count = 1},
    };
    uint64_t windows[3];
    jumble_status status = jumble_client_count(client, &batch, windows, error);
    if (status != JUMBLE_OK)
        return status;
    printf("windows: %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", windows[0], windows[1], windows[2]);

    batch.queries = (jumble_queries){.ranges = &gc_rich, .range_count = 1};
    return jumble_client_find(client, &batch, JUMBLE_MERGE_EACH, 0, print_matches, NULL, error);
}

static bool print_rows(void *context, const jumble_rows *rows)
{
    (void)context;
    const jumble_column *records = jumble_rows_column(rows, "record");
    const jumble_column *windows = jumble_rows_column(rows, "count");
    for (size_t i = 0; i < rows->warning_count; i++)
        fprintf(stderr, "%s\n", rows->warnings[i]);
    for (size_t row = 0; row < rows->count; row++) {
        size_t size;
        const char *record = jumble_column_text(records, row, &size);
        printf("%.*s has %" PRIu64 "\n", (int)size, record, windows->wholes[row]);
    }
    return true;
}

/* The same query as text. The answer is the table of `jumble count --per record`. */
static jumble_status inquire(jumble_client *client, const char *name, jumble_error *error)
{
    jumble_inquiry *inquiry = NULL;
    jumble_status status = jumble_inquiry_new("count", &inquiry, error);
    if (status == JUMBLE_OK)
        status = jumble_inquiry_add_query(inquiry, "len=50,GC=38..", NULL, error);
    if (status == JUMBLE_OK)
        status = jumble_inquiry_set(inquiry, "per", "record", error);
    if (status == JUMBLE_OK)
        status = jumble_client_inquire(client, name, 0, inquiry, print_rows, NULL, error);
    jumble_inquiry_free(inquiry);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: example ADDRESS NAME < FASTA\n");
        return 2;
    }
    const jumble_client_options options = {.tls_ca_file = getenv("JUMBLE_TLS_CA"),
                                           .token = getenv("JUMBLE_TOKEN")};
    jumble_client *client = NULL;
    jumble_error error;
    jumble_status status = jumble_client_connect(argv[1], &options, &client, &error);
    if (status == JUMBLE_OK)
        status = add(client, argv[2], &error);
    if (status == JUMBLE_OK)
        status = ask(client, argv[2], &error);
    if (status == JUMBLE_OK)
        status = inquire(client, argv[2], &error);
    if (status != JUMBLE_OK)
        fprintf(stderr, "%s\n", error.message);
    jumble_client_close(client);
    return status == JUMBLE_OK ? 0 : 1;
}
