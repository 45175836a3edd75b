/* Gathers a batch of rows (jumble_inquiry.h). Add the columns first. Then put each row's cells in
 * their order, and end it. A lack of memory shows only when the batch is taken. */
#ifndef JUMBLE_QUERY_ROWS_BUILDER_H
#define JUMBLE_QUERY_ROWS_BUILDER_H

#include "base/span.h"
#include "jumble_inquiry.h"

#define JUMBLE_MAX_ROWS 4096
#define JUMBLE_MAX_COLUMNS 64
#define JUMBLE_MAX_WARNINGS 64 /* of a batch */
#define JUMBLE_ENOUGH_TEXT ((size_t)256 << 10)
#define JUMBLE_RECENT_NAMES 8

typedef struct jumble_cells_of_column {
    union {
        uint64_t wholes[JUMBLE_MAX_ROWS]; /* of a text column, the ends */
        double numbers[JUMBLE_MAX_ROWS];
    };
    uint32_t picks[JUMBLE_MAX_ROWS];
    jumble_buffer characters;
    uint32_t text_count;
    const char *recent[JUMBLE_RECENT_NAMES];
    uint32_t recent_picks[JUMBLE_RECENT_NAMES];
    char name[];
} jumble_cells_of_column;

/* All zeros is an empty one. */
typedef struct jumble_row_builder {
    jumble_rows rows; /* its count and `done` are kept up to date */
    jumble_column columns[JUMBLE_MAX_COLUMNS];
    jumble_cells_of_column *cells[JUMBLE_MAX_COLUMNS];
    size_t next; /* the column of the next cell */
    size_t text_bytes;
    char *warnings[JUMBLE_MAX_WARNINGS];
    jumble_explanation *explanations;
    size_t explanation_capacity;
    bool has_failed;
} jumble_row_builder;

jumble_status jumble_rows_add_column(jumble_row_builder *builder, struct span name,
                                     jumble_column_type type, jumble_error *error);

typedef struct jumble_heading {
    const char *name;
    jumble_column_type type;
} jumble_heading;

jumble_status jumble_rows_add_columns(jumble_row_builder *builder, const jumble_heading *headings,
                                      size_t count, jumble_error *error);

/* Whether the batch should be taken now. Until then there is room for two more rows, such as the
 * halves of a window that wraps. */
static inline bool jumble_rows_are_full(const jumble_row_builder *builder)
{
    return builder->rows.count + 2 > JUMBLE_MAX_ROWS || builder->text_bytes >= JUMBLE_ENOUGH_TEXT ||
           builder->rows.explanation_count >= JUMBLE_MAX_ROWS ||
           builder->rows.warning_count >= JUMBLE_MAX_WARNINGS / 2;
}

static inline void jumble_put_whole(jumble_row_builder *builder, uint64_t whole)
{
    builder->cells[builder->next++]->wholes[builder->rows.count] = whole;
}

static inline void jumble_put_number(jumble_row_builder *builder, double number)
{
    builder->cells[builder->next++]->numbers[builder->rows.count] = number;
}

/* Gives room for the cell's text, or NULL if memory is short. */
char *jumble_put_room(jumble_row_builder *builder, size_t size);
void jumble_put_text(jumble_row_builder *builder, const char *text, size_t size);

/* For a text that many rows have. What is at its address must not change while the batch lasts. */
static inline void jumble_put_name(jumble_row_builder *builder, const char *name)
{
    jumble_cells_of_column *cells = builder->cells[builder->next];
    size_t slot = (uintptr_t)name * UINT64_C(0x9e3779b97f4a7c15) >> 61;
    if (cells->recent[slot] == name) {
        cells->picks[builder->rows.count] = cells->recent_picks[slot];
        builder->next++;
        return;
    }
    cells->recent[slot] = name;
    cells->recent_picks[slot] = cells->text_count;
    jumble_put_text(builder, name, strlen(name));
}

static inline void jumble_end_row(jumble_row_builder *builder)
{
    builder->rows.count++;
    builder->next = 0;
}

/* The columns that find and top begin with: record, start, end, label and strand. */
jumble_status jumble_rows_add_hit_columns(jumble_row_builder *builder, jumble_error *error);

/* Puts those cells. The texts are names, and `strand` is '+', '-' or '.'. */
static inline void jumble_put_hit(jumble_row_builder *builder, const char *record, uint64_t start,
                                  uint64_t end, const char *label, char strand)
{
    jumble_put_name(builder, record);
    jumble_put_whole(builder, start);
    jumble_put_whole(builder, end);
    jumble_put_name(builder, label);
    jumble_put_name(builder, strand == '+' ? "+" : strand == '-' ? "-" : ".");
}

/* Says that a limit left out rows of a query, or of all that are merged if `label` is NULL. */
void jumble_warn_of_limit(jumble_row_builder *builder, uint64_t limit, const char *label);

/* The message is made printable, as an error's is. */
void jumble_rows_warn(jumble_row_builder *builder, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void jumble_rows_explain(jumble_row_builder *builder, jumble_explanation explanation);

/* Completes builder->rows, which then last until the builder is cleared. */
jumble_status jumble_rows_finish(jumble_row_builder *builder, jumble_error *error);
/* Starts the next batch, with the same columns. */
void jumble_rows_clear(jumble_row_builder *builder);
void jumble_rows_free(jumble_row_builder *builder);

#endif
