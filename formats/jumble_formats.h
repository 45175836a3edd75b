/* libjumble-formats: the readers of the files that `jumble` and `jumble-sums` take.
 *
 * A file may be compressed with gzip, bzip2, xz or zstd, and its text may be UTF-8, UTF-16 or
 * UTF-32 with any line ends: its content tells which. The path "-" is stdin. A message about a file
 * names it, and the line if there is one. It spells an option as the programs do, such as
 * --max-input.
 *
 * A handle serves one thread at a time, and copies the strings, alphabet and options that it is
 * given. The library has no global state, and never prints or exits. Each *_free accepts NULL. */
#ifndef JUMBLE_FORMATS_H
#define JUMBLE_FORMATS_H

#include "jumble_inquiry.h"
#include "jumble_query.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What all readers take. What only one takes is set by a function of its handle, before it reads.
 * All zeros asks for the defaults, and so does NULL. A file that passes a limit is
 * JUMBLE_RESOURCE_EXHAUSTED. */
typedef struct jumble_read_options {
    uint64_t max_input; /* bytes of one file, also decompressed: 32 GiB of sequences, else 1 GiB */
    uint64_t max_decoder; /* bytes that xz, zstd, 2bit or SnapGene data may hold: 2 GiB */
    uint64_t max_header;  /* bytes of a header line, or of a description: 16 MiB */
    /* Unless NULL, is told of what is read but doubtful. The message is printable, as an error's
     * is, and lasts only for the call. */
    void (*warn)(void *context, const char *message);
    void *context;
} jumble_read_options;

/* How messages name a path: "stdin" for "-", and else the path itself. */
const char *jumble_file_name(const char *path);

/* ---- Sequences ----
 *
 * FASTA, FASTQ, plain text, GenBank, EMBL, Swiss-Prot, SnapGene and 2bit, and zip or tar archives
 * of them, as one series of records. With the alphabet `bytes`, a file is one
 * record of its bytes as they are. A fault in a file is JUMBLE_FAILED_PRECONDITION. Once reading
 * has failed, every later read fails in the same way. */

typedef struct jumble_sequence_reader jumble_sequence_reader;

/* Part of a record, ready for jumble_text_add_record and jumble_text_append, or for an upload. */
typedef struct jumble_sequence_piece {
    const char *record;        /* the name of a record that starts here, or else NULL */
    const uint8_t *characters; /* [size]: each is a symbol or a break of the alphabet */
    size_t size;               /* may be 0 */
} jumble_sequence_piece;

/* `alphabet` and `breaks` are as for jumble_alphabet_init. If `alphabet` is NULL, it is guessed
 * from the first megabyte of sequence. The caller frees the reader. */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_new(const char *alphabet, const char *breaks,
                                                           const jumble_read_options *options,
                                                           jumble_sequence_reader **reader,
                                                           jumble_error *error);
/* Adds a file to those that will be read, and checks that it exists. Add all before the first read.
 */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_add_file(jumble_sequence_reader *reader,
                                                                const char *path,
                                                                jumble_error *error);
/* Has it keep what follows the name in each header. Call it before the first read. */
JUMBLE_MUST_CHECK jumble_status
jumble_sequence_reader_keep_descriptions(jumble_sequence_reader *reader, jumble_error *error);
/* Has it take each line of a file without headers for a record, which is named by its number. Call
 * it before the first read. */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_split_lines(jumble_sequence_reader *reader,
                                                                   jumble_error *error);
/* Has it warn of nucleotides among proteins, and the reverse, as it does if it has guessed the
 * alphabet. This is for one that the user did not choose, such as that of a dataset. */
void jumble_sequence_reader_doubt_alphabet(jumble_sequence_reader *reader);
/* Names the columns of tables, each by its heading, its number from 1 or its letter. `sequences`
 * may be several, separated by commas, and `names` may be "none". With NULL they are found. Call it
 * before the first read. */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_use_columns(jumble_sequence_reader *reader,
                                                                   const char *sequences,
                                                                   const char *names,
                                                                   jumble_error *error);
/* The same for the sheets of workbooks, by name or number, or "all". */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_use_sheets(jumble_sequence_reader *reader,
                                                                  const char *sheets,
                                                                  jumble_error *error);
/* Whether some file so far was a workbook, and so had a use for those sheets. */
bool jumble_sequence_reader_has_read_workbook(const jumble_sequence_reader *reader);
/* Gives the alphabet, given or guessed. It reads and checks the first megabyte if that has not been
 * done, so most bad files fail here. No piece is lost by that. */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_alphabet(jumble_sequence_reader *reader,
                                                                jumble_alphabet *alphabet,
                                                                jumble_error *error);
/* Gives the next piece, or NULL after the last. It lasts until the next is asked for. */
JUMBLE_MUST_CHECK jumble_status jumble_sequence_reader_next(jumble_sequence_reader *reader,
                                                            const jumble_sequence_piece **piece,
                                                            jumble_error *error);
/* What the last piece adds to its record's description, or "". It lasts as long as the piece. One
 * of more than a megabyte may come with several pieces. */
const char *jumble_sequence_reader_description(const jumble_sequence_reader *reader);
/* What its file says of the last piece's record. Only GenBank, EMBL and SnapGene say anything. */
jumble_topology jumble_sequence_reader_topology(const jumble_sequence_reader *reader);
/* The path that the last piece came from, as it was given, or NULL if there was no piece. For a
 * member of an archive, '/' and its path there follow. It is the
 * same pointer for all the pieces of a file, and lasts as long as the reader. */
const char *jumble_sequence_reader_file(const jumble_sequence_reader *reader);
/* The fraction of the files that has been read, or a negative number if their size is unknown. */
double jumble_sequence_reader_progress(const jumble_sequence_reader *reader);
void jumble_sequence_reader_free(jumble_sequence_reader *reader);

/* ---- Queries ----
 *
 * A query per line, or per row of a table with a header, as --queries takes them. Each is kept as
 * text, which jumble_query_list_add will accept. A malformed query or table is
 * JUMBLE_INVALID_ARGUMENT, and a file that cannot be read is JUMBLE_FAILED_PRECONDITION. */

typedef struct jumble_query_texts jumble_query_texts;

/* Both are printable, and last until the texts change or are freed. */
typedef struct jumble_labelled_query {
    const char *label; /* the id in its row, or else its text */
    const char *text;
} jumble_labelled_query;

/* Starts with no queries. The caller frees the texts. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_new(const jumble_alphabet *alphabet,
                                                       const jumble_read_options *options,
                                                       jumble_query_texts **texts,
                                                       jumble_error *error);
/* Has later reads leave out these columns of a table: headings or numbers from 1, separated by
 * commas. NULL stands for none. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_ignore_columns(jumble_query_texts *texts,
                                                                  const char *columns,
                                                                  jumble_error *error);
/* Has later reads of a workbook take these sheets: names or numbers from 1, separated by commas, or
 * "all". With NULL they take the one sheet that holds queries. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_use_sheets(jumble_query_texts *texts,
                                                              const char *sheets,
                                                              jumble_error *error);
bool jumble_query_texts_has_read_workbook(const jumble_query_texts *texts);
/* Checks and adds all the queries of a file. If it fails, it adds none. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_read(jumble_query_texts *texts, const char *path,
                                                        jumble_error *error);
/* The same for one query that is not from a file. A bare sequence becomes like=, and A27 G21
 * becomes A=27,G=21. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_add(jumble_query_texts *texts, const char *text,
                                                       jumble_error *error);
/* From then on the texts are read with an inquiry's scales and its options for masses. The inquiry
 * must outlive the handle. */
JUMBLE_MUST_CHECK jumble_status jumble_query_texts_use_options(jumble_query_texts *texts,
                                                               const jumble_inquiry *inquiry,
                                                               jumble_error *error);
/* From then on the texts are rules of screen, which may also limit spread:MEASURE. */
void jumble_query_texts_use_rules(jumble_query_texts *texts);
size_t jumble_query_texts_size(const jumble_query_texts *texts);
/* Gives the queries in order, and then false. Set `*cursor` to 0 before the first. */
bool jumble_query_texts_next(const jumble_query_texts *texts, size_t *cursor,
                             jumble_labelled_query *query);
void jumble_query_texts_free(jumble_query_texts *texts);

/* ---- Regions ---- */

/* Adds the regions of a BED file to an inquiry, which then asks only about regions, even if the
 * file has none. A fault in the file is JUMBLE_FAILED_PRECONDITION. */
JUMBLE_MUST_CHECK jumble_status jumble_regions_read(const char *path,
                                                    const jumble_read_options *options,
                                                    jumble_inquiry *inquiry, jumble_error *error);

/* ---- Scales ---- */

/* Reads a table of symbols or words and their weights, and gives it to an inquiry as the option
 * "sum" or "mean", under a name. A fault in the file is JUMBLE_FAILED_PRECONDITION. */
JUMBLE_MUST_CHECK jumble_status jumble_scale_read(const char *path,
                                                  const jumble_read_options *options,
                                                  const char *option, const char *name,
                                                  jumble_inquiry *inquiry, jumble_error *error);

/* ---- Numbers ----
 *
 * A row of integers per line, separated by white space, commas or semicolons. Empty rows and lines
 * that start with # are skipped, and so are titles and a line of names above the numbers. A fault
 * in a file is JUMBLE_FAILED_PRECONDITION, and the rows above it are kept. */

typedef struct jumble_numbers jumble_numbers;

/* The fields are those of a jumble_set. */
typedef struct jumble_number_rows {
    const int64_t *values; /* [count * width], row after row */
    size_t count;
    unsigned width; /* that was asked for, else of the rows, else 0 */
} jumble_number_rows;

/* For the numbers of one file. Every row must have `width` of them, or with 0 as many as the first.
 * The caller frees the handle. */
JUMBLE_MUST_CHECK jumble_status jumble_numbers_new(unsigned width,
                                                   const jumble_read_options *options,
                                                   jumble_numbers **numbers, jumble_error *error);
/* Reads the whole file. */
JUMBLE_MUST_CHECK jumble_status jumble_numbers_read(jumble_numbers *numbers, const char *path,
                                                    jumble_error *error);
/* Instead, follows stdin as it is written, which must be plain text. Each call waits for more, and
 * replaces the rows with those that have arrived, if any. Call it until it fails or sets `*ended`.
 */
JUMBLE_MUST_CHECK jumble_status jumble_numbers_follow(jumble_numbers *numbers, bool *ended,
                                                      jumble_error *error);
/* The values last until the handle reads again or is freed. */
jumble_number_rows jumble_numbers_rows(const jumble_numbers *numbers);
/* The line of one of those rows. Rows count from 0, and lines from 1. */
uint64_t jumble_numbers_line(const jumble_numbers *numbers, size_t row);
/* The line that was skipped as the names of the columns, or 0. */
uint64_t jumble_numbers_header_line(const jumble_numbers *numbers);
/* The first line that was skipped above the numbers: that one, or a title above it, or 0. */
uint64_t jumble_numbers_title_line(const jumble_numbers *numbers);
void jumble_numbers_free(jumble_numbers *numbers);

#ifdef __cplusplus
}
#endif
#endif
