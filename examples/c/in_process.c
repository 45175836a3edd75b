/* Counts the windows of a sequence file that match a query, without a daemon.
 *
 *     cc in_process.c -o in_process $(pkg-config --cflags --libs jumble jumble-formats)
 *     ./in_process genome.fa.gz len=50,GC=38..
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <jumble.h>
#include <jumble_formats.h>

static jumble_error error;

static void check(jumble_status status)
{
    if (status != JUMBLE_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void warn(void *stream, const char *message)
{
    fprintf(stream, "warning: %s\n", message);
}

static jumble_text *read_text(const char *path)
{
    const jumble_read_options options = {.warn = warn, .context = stderr};
    jumble_sequence_reader *reader;
    jumble_alphabet alphabet;
    jumble_text *text;
    check(jumble_sequence_reader_new(NULL, NULL, &options, &reader, &error));
    check(jumble_sequence_reader_add_file(reader, path, &error));
    check(jumble_sequence_reader_alphabet(reader, &alphabet, &error));
    check(jumble_text_new(&alphabet, &text, &error));
    for (;;) {
        const jumble_sequence_piece *piece;
        check(jumble_sequence_reader_next(reader, &piece, &error));
        if (!piece)
            break;
        if (piece->record)
            check(jumble_text_add_record(text, piece->record, &error));
        check(jumble_text_append(text, piece->characters, piece->size, &error));
    }
    jumble_sequence_reader_free(reader);
    check(jumble_text_finish(text, &error));
    return text;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("Usage: in_process FILE QUERY\n", stderr);
        return 2;
    }
    jumble_text *text = read_text(argv[1]);
    jumble_query_list *queries;
    check(jumble_query_list_new(jumble_text_alphabet(text), &queries, &error));
    check(jumble_query_list_add(queries, argv[2], &error));

    /* Without an index the text is scanned. For many queries, see jumble_index_build. */
    uint64_t windows;
    const jumble_answers answers = {.windows = &windows};
    check(jumble_answer_parsed(text, NULL, queries, &answers, NULL, &error));
    printf("%" PRIu64 "\n", windows);

    jumble_query_list_free(queries);
    jumble_text_free(text);
    return 0;
}
