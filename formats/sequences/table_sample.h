/* The first rows of a table under one separator, with the look of each cell. */
#ifndef JUMBLE_FORMATS_SEQUENCES_TABLE_SAMPLE_H
#define JUMBLE_FORMATS_SEQUENCES_TABLE_SAMPLE_H

#include "formats/sequences/table_blanks.h"
#include "formats/sequences/table_words.h"

#define MAX_TITLE_ROWS 100
#define SAMPLE_ROWS 200

struct sample_row {
    struct row row;
    struct look *looks; /* [row.count] */
    uint64_t line;
    uint64_t last_line;
    bool is_comment; /* so it may be the header, but no record */
};

/* None of its rows is blank. All zeros is an empty one. */
struct table_sample {
    char separator;
    size_t width; /* the most cells in a row */
    size_t count;
    struct sample_row rows[SAMPLE_ROWS];
};

/* `start` has LF line ends. Free the sample also on failure, which is only for want of memory. */
jumble_status sample_take(struct table_sample *sample, struct span start, char separator,
                          const jumble_alphabet *alphabet, jumble_error *error);
void sample_free(struct table_sample *sample);

static inline struct look sample_look(const struct sample_row *row, size_t column)
{
    return column < row->row.count ? row->looks[column] : (struct look){0};
}

/* How many cells of a column are of each kind. */
struct column_tally {
    size_t rows;
    size_t filled;
    size_t numbers;
    size_t letters; /* each of these three includes the next */
    size_t likely;
    size_t sure;
    size_t nucleic;
    size_t repeats;  /* of the cell above */
    uint64_t length; /* the mean of the likely ones */
};

/* From row `first` on, comments aside. */
struct column_tally sample_tally(const struct table_sample *sample, size_t first, size_t column);

static inline bool tally_is_likely(struct column_tally tally)
{
    return tally.likely > 0 && 2 * tally.likely >= tally.filled;
}

static inline bool tally_is_sure(struct column_tally tally)
{
    return tally_is_likely(tally) && 2 * tally.sure >= tally.likely;
}

static inline bool tally_is_nucleic(struct column_tally tally)
{
    return 2 * tally.nucleic > tally.likely;
}

/* Whether a line is a comment, below the header of a table with so many columns. */
bool table_is_comment(struct span line, size_t columns, char separator);

#endif
