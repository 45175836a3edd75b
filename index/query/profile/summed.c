#include "query/profile/summed.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/footprint.h"
#include "query/profile/where.h"

#define MOST_BITS 8 /* per symbol. With more, a convolution is quicker */
/* Bytes for the boundary's second pass, and for some transforms. */
#define SPARE_PER_BIT 12
#define LEAST_SPARE ((uint64_t)128 << 20)
#define SYMBOLS_PER_PAUSE (1 << 20)

static bool is_convolved(const jumble_text *text, const jumble_summed_plan *plan)
{
    return plan->levels.top > MOST_BITS ||
           plan->levels.top * text->size.symbols > JUMBLE_MAX_LENGTH;
}

static uint64_t width_of(const jumble_summed_plan *plan)
{
    return JUMBLE_MAX(plan->levels.top, 1);
}

/* A boundary has `width` lengths for each that is asked for, and takes as much longer per bit. */
static jumble_profile_plan plan_of_class(const jumble_text *text, const jumble_summed_plan *plan)
{
    jumble_profile_plan own = {.max_length = JUMBLE_MIN(plan->lengths.last, text->longest_run) *
                                             width_of(plan),
                               .length_count = plan->length_count};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        own.members.has[symbol] = width_of(plan) == 1 ? plan->levels.of[symbol] : symbol == 1;
    return own;
}

/* It has no memory of its own yet. */
static jumble_text outline_bits(const jumble_text *text, uint64_t width)
{
    return (jumble_text){.alphabet.size = 2,
                         .kernels = text->kernels,
                         .size = {.records = text->size.records,
                                  .length = text->size.length * width,
                                  .symbols = text->size.symbols * width},
                         .finished = true,
                         .has_circular = text->has_circular,
                         .copied = text->copied * width,
                         .run_count = text->run_count,
                         .longest_run = text->longest_run * width,
                         .axes = 1};
}

static uint64_t spare_for(const jumble_text *text, const jumble_profile_plan *plan, bool is_frugal)
{
    uint64_t most = is_frugal ? jumble_profile_footprint(text, plan)
                              : JUMBLE_MAX(SPARE_PER_BIT * text->longest_run, LEAST_SPARE);
    return JUMBLE_MIN(jumble_profile_useful_bytes(text, plan), most);
}

uint64_t jumble_summed_footprint(const jumble_text *text, const jumble_index *index,
                                 const jumble_summed_plan *plan)
{
    if (is_convolved(text, plan))
        return jumble_convolved_footprint(text, plan->lengths, plan->where);
    const jumble_profile_plan own = plan_of_class(text, plan);
    const jumble_text bits = outline_bits(text, width_of(plan));
    uint64_t bytes =
        jumble_profile_footprint(&bits, &own) + spare_for(&bits, &own, plan->is_frugal);
    if (width_of(plan) == 1)
        return jumble_index_has_profile(text, index, &own.members) ? 0 : bytes;
    return bytes + bits.size.symbols / 6 + text->size.records * sizeof *text->records +
           text->run_count * sizeof *text->runs;
}

static jumble_status write_bits(jumble_text *bits, const jumble_text *text,
                                const jumble_levels *levels, const jumble_monitor *monitor,
                                jumble_error *error)
{
    const uint64_t width = levels->top;
    *bits = outline_bits(text, width);
    bits->records = jumble_allocate(text->size.records, sizeof *bits->records);
    bits->runs = jumble_allocate(text->run_count, sizeof *bits->runs);
    if (!bits->records || !bits->runs)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < text->size.records; i++)
        bits->records[i] = (jumble_record){text->records[i].length * width, text->records[i].name};
    for (size_t i = 0; i < text->run_count; i++) {
        const jumble_run *run = &text->runs[i];
        bits->runs[i] =
            (jumble_run){run->offset * width, run->length * width, run->record, run->start * width};
    }
    uint8_t codes[JUMBLE_MAX_SYMBOLS] = {0};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        codes[symbol] =
            (uint8_t)(jumble_low_mask(levels->of[symbol]) << (width - levels->of[symbol]));
    for (uint64_t offset = 0; offset < text->size.symbols; offset += 64) {
        uint8_t room[64];
        const uint8_t *symbols = jumble_text_read(text, offset, room);
        if (offset % SYMBOLS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        for (uint64_t i = 0, count = JUMBLE_MIN(text->size.symbols - offset, 64); i < count;
             i += 8) {
            uint64_t word = 0;
            for (uint64_t j = 0; j < 8; j++)
                word |= (uint64_t)codes[symbols[i + j]] << j * width;
            uint64_t size = JUMBLE_MIN(count - i, 8) * width;
            if (!jumble_bits_append(bits->planes, word & jumble_low_mask(size), size))
                return JUMBLE_NO_MEMORY(error);
        }
    }
    return jumble_bits_seal(bits->planes) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_summed_make(jumble_summed *summed, const jumble_text *text,
                                 const jumble_index *index, const jumble_summed_plan *plan,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    *summed = (jumble_summed){.width = width_of(plan)};
    if (is_convolved(text, plan))
        return jumble_convolved_make(&summed->convolved, text, &plan->levels, plan->lengths,
                                     plan->where, monitor, error);
    const jumble_profile_plan own = plan_of_class(text, plan);
    if (summed->width > 1) {
        JUMBLE_TRY(write_bits(&summed->bits, text, &plan->levels, monitor, error));
        text = &summed->bits;
        index = NULL;
    }
    return jumble_profile_new_within(text, index, &own, spare_for(text, &own, plan->is_frugal),
                                     monitor, &summed->profile, error);
}

void jumble_summed_at(const jumble_summed *summed, uint64_t length, uint64_t *least,
                      uint64_t *greatest)
{
    const jumble_convolved *convolved = &summed->convolved;
    if (summed->profile) {
        jumble_profile_at(summed->profile, length * summed->width, least, greatest);
        return;
    }
    *least = (uint64_t)-convolved->most[0][length - convolved->lengths.first];
    *greatest = (uint64_t)convolved->most[1][length - convolved->lengths.first];
}

/* If the first window of bits with an extreme starts inside a symbol, then the whole window before
 * it does not have that extreme, and so the one after it does. */
jumble_status jumble_summed_where(const jumble_summed *summed, const uint64_t *lengths,
                                  size_t count, const jumble_monitor *monitor, jumble_place *least,
                                  jumble_place *greatest, jumble_error *error)
{
    uint64_t width = summed->width;
    uint64_t wide[JUMBLE_WHERE_BAND];
    if (count == 0)
        return JUMBLE_OK;
    for (size_t i = 0; !summed->profile && i < count; i++) {
        least[i] = jumble_convolved_place(&summed->convolved, 0, lengths[i]);
        greatest[i] = jumble_convolved_place(&summed->convolved, 1, lengths[i]);
    }
    if (!summed->profile)
        return JUMBLE_OK;
    for (size_t i = 0; i < count; i++)
        wide[i] = lengths[i] * width;
    JUMBLE_TRY(jumble_profile_where(summed->profile, wide, count, monitor, least, greatest, error));
    for (size_t i = 0; i < count; i++) {
        least[i].start = (least[i].start + width - 1) / width;
        greatest[i].start = (greatest[i].start + width - 1) / width;
    }
    return JUMBLE_OK;
}

jumble_explanation jumble_summed_explain(const jumble_summed *summed)
{
    return summed->profile ? jumble_profile_explain(summed->profile)
                           : (jumble_explanation){.route = JUMBLE_ROUTE_BUILT,
                                                  .scanned = summed->convolved.scanned};
}

void jumble_summed_free(jumble_summed *summed)
{
    jumble_profile_free(summed->profile);
    jumble_bits_free(summed->bits.planes);
    free(summed->bits.records);
    free(summed->bits.runs);
    jumble_convolved_free(&summed->convolved);
    *summed = (jumble_summed){0};
}
