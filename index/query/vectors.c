/* The public queries on exact vectors: exists, count and find. */
#include "base/error.h"
#include "query/search.h"

static jumble_status overflows(size_t vector, jumble_error *error)
{
    return JUMBLE_INVALID(error, "the counts of vector %zu add up to more than 2^64 - 1",
                          vector + 1);
}

static jumble_status length_of(const uint64_t *counts, size_t vector, uint32_t dimension,
                               uint64_t *length, jumble_error *error)
{
    *length = 0;
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        if (__builtin_add_overflow(*length, counts[vector * dimension + symbol], length))
            return overflows(vector, error);
    return JUMBLE_OK;
}

jumble_status jumble_check_vectors(const uint64_t *counts, size_t vectors, uint32_t dimension,
                                   jumble_error *error)
{
    uint64_t length;
    for (size_t i = 0; i < vectors; i++)
        JUMBLE_TRY(length_of(counts, i, dimension, &length, error));
    return JUMBLE_OK;
}

/* Runs the search for one of the vectors in `counts`. */
static jumble_status search_for(jumble_search *search, const uint64_t *counts, size_t vector,
                                jumble_error *error)
{
    JUMBLE_TRY(jumble_text_check_finished(search->text, error));
    uint32_t dimension = search->text->alphabet.size;
    search->counts = counts + vector * dimension;
    JUMBLE_TRY(length_of(counts, vector, dimension, &search->length, error));
    return jumble_search_run(search, error);
}

static jumble_status look_up(const jumble_boundary *shared, const uint64_t *counts, size_t vectors,
                             bool *restrict found, jumble_error *error)
{
    const jumble_boundary boundary = *shared; /* a copy stays in registers */
    for (size_t i = 0; i < vectors; i++) {
        uint64_t length;
        if (__builtin_add_overflow(counts[2 * i], counts[2 * i + 1], &length))
            return overflows(i, error);
        found[i] = jumble_boundary_has(&boundary, length, counts[2 * i + 1]);
    }
    return JUMBLE_OK;
}

static bool note_match(void *context, uint64_t offset, uint64_t starts)
{
    (void)offset;
    *(bool *)context = starts != 0;
    return false;
}

jumble_status jumble_exists(const jumble_text *text, const jumble_index *index,
                            const uint64_t *counts, size_t vectors, const jumble_monitor *monitor,
                            bool *found, jumble_error *error)
{
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        return look_up(&index->boundary, counts, vectors, found, error);
    jumble_search search = {.text = text, .index = index, .monitor = monitor, .take = note_match};
    for (size_t i = 0; i < vectors; i++) {
        found[i] = false;
        search.context = &found[i];
        JUMBLE_TRY(search_for(&search, counts, i, error));
    }
    return JUMBLE_OK;
}

static bool add_matches(void *context, uint64_t offset, uint64_t starts)
{
    (void)offset;
    *(uint64_t *)context += jumble_popcount(starts);
    return true;
}

jumble_status jumble_count(const jumble_text *text, const jumble_index *index,
                           const uint64_t *counts, size_t vectors, const jumble_monitor *monitor,
                           uint64_t *windows, jumble_error *error)
{
    jumble_search search = {.text = text, .index = index, .monitor = monitor, .take = add_matches};
    for (size_t i = 0; i < vectors; i++) {
        windows[i] = 0;
        search.context = &windows[i];
        JUMBLE_TRY(search_for(&search, counts, i, error));
    }
    return JUMBLE_OK;
}

struct lister {
    jumble_search search;
    jumble_page *page;
    size_t run;
};

static bool list_matches(void *context, uint64_t offset, uint64_t starts)
{
    struct lister *lister = context;
    const jumble_text *text = lister->search.text;
    jumble_page *page = lister->page;
    for (; starts && page->count < page->capacity; starts &= starts - 1) {
        uint64_t at = offset + jumble_lowest_one(starts);
        lister->run = jumble_text_run_at(text, at, lister->run);
        const jumble_run *run = &text->runs[lister->run];
        uint64_t start = run->start + at - run->offset;
        page->windows[page->count++] =
            (jumble_window){run->record, start, start + lister->search.length};
        page->cursor = at + 1;
    }
    return page->count < page->capacity;
}

jumble_status jumble_find(const jumble_text *text, const jumble_index *index,
                          const uint64_t *counts, const jumble_monitor *monitor, jumble_page *page,
                          jumble_error *error)
{
    struct lister lister = {.page = page};
    lister.search = (jumble_search){.text = text,
                                    .index = index,
                                    .monitor = monitor,
                                    .from = page->cursor,
                                    .take = list_matches,
                                    .context = &lister};
    page->count = 0;
    return search_for(&lister.search, counts, 0, error);
}
