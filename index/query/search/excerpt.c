#include "query/search/excerpt.h"

#include <stdlib.h>

#include "base/error.h"
#include "text/runs.h"

jumble_status jumble_excerpt_begin(jumble_excerpt *excerpt, const jumble_text *source,
                                   jumble_excerpt_kind kind, jumble_error *error)
{
    size_t run = excerpt->source == source ? excerpt->run : 0;
    jumble_excerpt_free(excerpt);
    *excerpt = (jumble_excerpt){.source = source, .kind = kind, .run = run};
    jumble_text *text = excerpt->text = malloc(sizeof *text);
    if (!text)
        return JUMBLE_NO_MEMORY(error);
    *text = (jumble_text){.alphabet = source->alphabet,
                          .kernels = source->kernels,
                          .names = source->names,
                          .axes = source->axes};
    if (kind != JUMBLE_OF_REGIONS) {
        text->records = source->records;
        text->size.records = source->size.records;
    }
    const jumble_letters *letters = source->letters;
    if (kind != JUMBLE_OF_REGIONS || !letters)
        return JUMBLE_OK;
    if (!(excerpt->letters = malloc(sizeof *letters)))
        return JUMBLE_NO_MEMORY(error);
    *excerpt->letters = (jumble_letters){.lacking = letters->lacking};
    memcpy(excerpt->letters->layers, letters->layers,
           JUMBLE_SPELLING_BITS * sizeof *letters->layers);
    return JUMBLE_OK;
}

static bool copy_symbols(jumble_text *text, const jumble_text *source, uint64_t first,
                         uint64_t count)
{
    text->size.symbols += count;
    text->size.length += count;
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        if (!jumble_bits_append_from(&text->planes[plane], source->planes[plane].words, first,
                                     count))
            return false;
    return jumble_text_is_planar(text) ||
           jumble_buffer_append(&text->codes, source->codes.data + first, count);
}

jumble_status jumble_excerpt_add(jumble_excerpt *excerpt, uint64_t first, uint64_t end,
                                 jumble_error *error)
{
    const jumble_text *source = excerpt->source;
    jumble_text *text = excerpt->text;
    if (first >= end)
        return JUMBLE_OK;
    size_t hint = source->runs[excerpt->run].offset <= first ? excerpt->run : 0;
    for (size_t i = excerpt->run = jumble_text_run_at(source, first, hint);
         i < source->run_count && source->runs[i].offset < end; i++) {
        const jumble_run *run = &source->runs[i];
        uint64_t from = JUMBLE_MAX(first, run->offset);
        uint64_t length = JUMBLE_MIN(end, run->offset + run->length) - from;
        if (!jumble_reserve(&text->runs, &text->run_capacity, text->run_count + 1, sizeof *run))
            return JUMBLE_NO_MEMORY(error);
        text->runs[text->run_count++] = (jumble_run){text->size.symbols + from - first, length,
                                                     run->record, run->start + from - run->offset};
        if (excerpt->kind == JUMBLE_OF_RECORDS)
            text->copied += run->length - jumble_run_own(source, run);
    }
    return copy_symbols(text, source, first, end - first) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_excerpt_add_region(jumble_excerpt *excerpt, jumble_region region,
                                        jumble_error *error)
{
    const jumble_text *source = excerpt->source;
    jumble_text *text = excerpt->text;
    size_t first_run = text->run_count;
    uint64_t first = jumble_text_offset(source, region.record, region.start, &excerpt->run);
    uint64_t end = jumble_text_offset(source, region.record, region.end, &(size_t){excerpt->run});
    JUMBLE_TRY(jumble_excerpt_add(excerpt, first, end, error));
    if (!jumble_reserve(&text->records, &text->record_capacity, text->size.records + 1,
                        sizeof *text->records))
        return JUMBLE_NO_MEMORY(error);
    if (excerpt->letters &&
        !jumble_letters_add_record(excerpt->letters,
                                   source->letters->starts[region.record] + region.start))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = first_run; i < text->run_count; i++) {
        text->runs[i].record = text->size.records;
        text->runs[i].start -= region.start;
    }
    text->records[text->size.records++] =
        (jumble_record){region.end - region.start, source->records[region.record].name};
    return JUMBLE_OK;
}

jumble_status jumble_excerpt_finish(jumble_excerpt *excerpt, jumble_error *error)
{
    /* It becomes circular afterwards, since its copies are there already. */
    JUMBLE_TRY(jumble_text_finish(excerpt->text, error));
    excerpt->text->has_circular =
        excerpt->kind == JUMBLE_OF_RECORDS && excerpt->source->has_circular;
    excerpt->text->letters =
        excerpt->kind == JUMBLE_OF_REGIONS ? excerpt->letters : excerpt->source->letters;
    return JUMBLE_OK;
}

void jumble_excerpt_free(jumble_excerpt *excerpt)
{
    jumble_text *text = excerpt->text;
    if (text) {
        text->names = (jumble_buffer){0};
        text->letters = NULL;
        text->records = excerpt->kind == JUMBLE_OF_REGIONS ? text->records : NULL;
    }
    jumble_text_free(text);
    if (excerpt->letters)
        free(excerpt->letters->starts);
    free(excerpt->letters);
    *excerpt = (jumble_excerpt){0};
}
