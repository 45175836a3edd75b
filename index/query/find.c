/* find: the windows of one vector, page by page. */
#include "query/search.h"
#include "query/stored.h"

jumble_status jumble_check_vectors(const uint64_t *counts, size_t vectors, uint32_t dimension,
                                   jumble_error *error)
{
    uint64_t length;
    for (size_t i = 0; i < vectors; i++)
        JUMBLE_TRY(jumble_vector_length(counts, i, dimension, &length, error));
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
                                    .counts = counts,
                                    .from = page->cursor,
                                    .work = &page->explanation,
                                    .take = list_matches,
                                    .context = &lister};
    jumble_search *search = &lister.search;
    jumble_explanation stored;
    page->count = 0;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    JUMBLE_TRY(jumble_vector_length(counts, 0, text->alphabet.size, &search->length, error));
    jumble_verdict verdict = jumble_look_up(text, index, counts, search->length, NULL, &stored);
    if (page->cursor == 0)
        page->explanation = stored;
    return verdict == JUMBLE_ABSENT ? JUMBLE_OK : jumble_search_run(search, error);
}
