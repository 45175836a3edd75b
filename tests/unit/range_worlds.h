/* Seeded texts with ranges to ask of them, and the naive answers. */
#ifndef TESTS_RANGE_WORLDS_H
#define TESTS_RANGE_WORLDS_H

#include "sample.h"

#define QUERIES 3
#define TERMS 3
#define CLASS_SIZE (3 * 6 + 1)

struct query {
    jumble_range range;
    jumble_term terms[TERMS];
    char names[TERMS][CLASS_SIZE];
    bool members[TERMS][256];
};

struct windows {
    jumble_window *items;
    size_t count;
    size_t capacity;
};

struct world {
    struct sample sample;
    jumble_text *text;
    jumble_index *index;
    struct query queries[QUERIES];
    jumble_range ranges[QUERIES];
    uint64_t vector[256]; /* query 0; the ranges follow it */
    bool both_strands;
};

void draw_text(struct world *world, uint32_t symbols, uint64_t longest, size_t most_runs);
void draw_class(const struct sample *sample, char *name, bool *members);
/* Limits near the count of some stretch, so that they cut through the text's windows. */
void draw_query(const struct sample *sample, struct query *query, uint64_t longest,
                uint64_t spread);
/* None, a plain one, or one that stores the class. */
void draw_index(struct world *world, const char *class_name);
void free_world(struct world *world);

void append_window(struct windows *windows, jumble_window window);
/* For qsort. */
int compare_windows(const void *a, const void *b);

/* In these two, the caller frees the items. */
struct windows naive_matches(const struct world *world, size_t query);
/* As bedtools would merge the rows, where a window that wraps is two. */
struct windows naive_merge(const struct world *world, const struct windows *lists, size_t count);

/* Reads a query's rows in pages of random size. */
void check_pages(jumble_finder *finder, size_t query, const struct windows *expected);
/* Reads every query from a finder of each kind of merging. Frees the matches. */
void check_finders(const struct world *world, jumble_finder *const finders[3],
                   struct windows *matches, size_t count);

#endif
