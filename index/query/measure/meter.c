#include "query/measure/meter.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/measure/ledger.h"
#include "text/letters.h"
#include "text/runs.h"
#include "text/strands.h"

/* The offsets of a region's symbols: one range, and a second for what wraps. */
struct offsets {
    uint64_t first[2];
    uint64_t end[2];
};

static inline struct offsets offsets_of(jumble_meter *meter, jumble_region region)
{
    const jumble_text *text = meter->text;
    uint64_t length = text->records[region.record].length;
    struct offsets offsets = {0};
    if (region.end > length) {
        offsets.first[1] = jumble_text_offset(text, region.record, 0, &meter->run);
        offsets.end[1] = jumble_text_offset(text, region.record, region.end - length, &meter->run);
    }
    offsets.first[0] = jumble_text_offset(text, region.record, region.start, &meter->run);
    offsets.end[0] =
        jumble_text_offset(text, region.record, JUMBLE_MIN(region.end, length), &meter->run);
    return offsets;
}

static void add_symbols(jumble_meter *meter, uint64_t first, uint64_t end)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    bool adds = meter->symbols > 0;
    jumble_text_tally(meter->text, first, end - first, adds ? counts : meter->counts);
    for (uint32_t symbol = 0; adds && symbol < meter->text->alphabet.size; symbol++)
        meter->counts[symbol] += counts[symbol];
    meter->symbols += end - first;
}

void jumble_meter_aim(jumble_meter *meter, const jumble_region *regions, size_t count, bool reverse)
{
    meter->regions = regions;
    meter->count = count;
    meter->reverse = reverse && meter->text->alphabet.size == JUMBLE_BASES;
    meter->positions = meter->symbols = 0;
    for (size_t i = 0; i < count; i++) {
        struct offsets offsets = offsets_of(meter, regions[i]);
        meter->positions += regions[i].end - regions[i].start;
        add_symbols(meter, offsets.first[0], offsets.end[0]);
        if (offsets.first[1] < offsets.end[1])
            add_symbols(meter, offsets.first[1], offsets.end[1]);
    }
    for (unsigned base = 0; meter->reverse && base < JUMBLE_BASES / 2; base++) {
        uint64_t own = meter->counts[base];
        meter->counts[base] = meter->counts[jumble_complement(base)];
        meter->counts[jumble_complement(base)] = own;
    }
}

uint64_t jumble_repeats_at(const jumble_text *text, uint64_t offset)
{
    if (offset + 1 >= text->size.symbols)
        return 0;
    if (!jumble_text_is_planar(text)) {
        uint8_t same[64];
        const uint8_t *codes = text->codes.data + offset;
        for (size_t i = 0; i < 64; i++)
            same[i] = codes[i] == codes[i + 1];
        return jumble_gather_bits(same, 0);
    }
    uint64_t differing = 0;
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        differing |= jumble_word_at(text->planes[plane].words, offset) ^
                     jumble_word_at(text->planes[plane].words, offset + 1);
    return ~differing;
}

static bool counts_for_run(const jumble_meter *meter, const jumble_measure *measure,
                           uint64_t offset)
{
    unsigned symbol = jumble_text_symbol(meter->text, offset);
    return measure->weights[meter->reverse ? jumble_complement(symbol) : symbol] != 0;
}

/* Raises `longest` to the longest run between two offsets that have no break between them. A run is
 * looked at only if it is longer, so most words have none. */
static uint64_t longest_between(const jumble_meter *meter, const jumble_measure *measure,
                                uint64_t first, uint64_t end, uint64_t longest)
{
    uint64_t begun = first; /* where the run starts that reaches this word */
    for (uint64_t at = first; at < end; at += 64) {
        uint64_t repeats = jumble_repeats_at(meter->text, at) & jumble_low_mask(end - at - 1);
        uint64_t lasts = ~repeats & jumble_low_mask(end - at);
        if (!lasts)
            continue;
        uint64_t long_enough = longest < 64 ? UINT64_MAX : 0;
        for (uint64_t back = 1; long_enough && back <= longest; back++)
            long_enough &= repeats << back;
        for (uint64_t rest = lasts & (long_enough | -lasts); rest; rest &= rest - 1) {
            unsigned bit = jumble_lowest_one(rest);
            uint64_t before = lasts & jumble_low_mask(bit);
            uint64_t size = at + bit + 1 - (before ? at + jumble_bit_length(before) : begun);
            if (size > longest && counts_for_run(meter, measure, at + bit))
                longest = size;
        }
        begun = at + jumble_bit_length(lasts);
    }
    return longest;
}

static uint64_t longest_run(jumble_meter *meter, const jumble_measure *measure)
{
    const jumble_text *text = meter->text;
    uint64_t longest = 0;
    for (size_t i = 0; i < meter->count; i++) {
        struct offsets offsets = offsets_of(meter, meter->regions[i]);
        /* What wraps is copied after the record's end, as far as its first break. */
        bool wraps = offsets.first[1] < offsets.end[1] && offsets.first[0] < offsets.end[0];
        for (size_t part = 0; part < 2; part++) {
            size_t run = 0;
            for (uint64_t at = offsets.first[part]; at < offsets.end[part];) {
                run = jumble_text_run_at(text, at, run);
                uint64_t past = wraps && part == 0 ? offsets.end[1] - offsets.first[1] : 0;
                uint64_t end =
                    JUMBLE_MIN(offsets.end[part], text->runs[run].offset + text->runs[run].length);
                uint64_t reach =
                    JUMBLE_MIN(end + past, text->runs[run].offset + text->runs[run].length);
                longest = longest_between(meter, measure, at, reach, longest);
                at = end;
            }
        }
    }
    return longest;
}

/* NULL if it keeps none, or has no room for another. */
static jumble_ledger *ledger_for(jumble_meter *meter, const jumble_measure *measure)
{
    for (size_t i = 0; i < meter->ledger_count; i++)
        if (meter->ledgers[i].measure == measure && meter->ledgers[i].reverse == meter->reverse)
            return &meter->ledgers[i];
    if (!meter->keeps_ledgers || !jumble_reserve(&meter->ledgers, &meter->ledger_capacity,
                                                 meter->ledger_count + 1, sizeof *meter->ledgers))
        return NULL;
    jumble_ledger *ledger = &meter->ledgers[meter->ledger_count++];
    *ledger = (jumble_ledger){meter->text, measure, .reverse = meter->reverse};
    return ledger;
}

static jumble_signed_wide weigh_words(jumble_meter *meter, const jumble_measure *measure)
{
    const jumble_ledger bare = {meter->text, measure, .reverse = meter->reverse};
    jumble_ledger *kept = ledger_for(meter, measure);
    jumble_signed_wide sum = 0;
    for (size_t i = 0; i < meter->count; i++) {
        struct offsets offsets = offsets_of(meter, meter->regions[i]);
        for (size_t part = 0; part < 2; part++) {
            uint64_t first = offsets.first[part];
            uint64_t end = offsets.end[part];
            if (first >= end)
                continue;
            if (kept)
                jumble_ledger_spend(kept, end - first);
            /* What wraps is copied after the record's end, and words may reach into that. */
            uint64_t past = part == 0 ? offsets.end[1] - offsets.first[1] : 0;
            size_t run = meter->text->runs[meter->run].offset <= first ? meter->run : 0;
            sum += jumble_ledger_weigh(kept ? kept : &bare, run, first, end, end + past);
        }
    }
    return sum;
}

void jumble_meter_free(jumble_meter *meter)
{
    for (size_t i = 0; i < meter->ledger_count; i++)
        jumble_ledger_free(&meter->ledgers[i]);
    free(meter->ledgers);
}

const char *jumble_case_loss(const jumble_text *text)
{
    bool has_case = false;
    if (jumble_text_lacking(text, JUMBLE_EXTRA_OF_LETTERS) == 0)
        return NULL;
    for (unsigned letter = 'a'; letter <= 'z' && !has_case; letter++)
        has_case = text->spellings.of[letter] & 1;
    return has_case ? jumble_text_loss(text, JUMBLE_LOST_LETTERS) : NULL;
}

jumble_status jumble_check_case(const jumble_text *text, const jumble_query_list *queries,
                                jumble_error *error)
{
    for (size_t i = 0; i < queries->test_count; i++) {
        const jumble_measure *measure = queries->tests[i].measure;
        const char *loss = measure && measure->lower ? jumble_case_loss(text) : NULL;
        if (loss)
            return JUMBLE_INVALID(error, "lower cannot be counted: %s", loss);
    }
    return JUMBLE_OK;
}

jumble_signed_wide jumble_entropy_term(uint64_t count)
{
    if (count <= 1)
        return 0;
    /* It is below 2^46, so the half is added exactly. */
    double rounded = log2((double)count) * (double)(INT64_C(1) << JUMBLE_ENTROPY_BITS) + 0.5;
    return (jumble_signed_wide)(int64_t)rounded * count;
}

static jumble_fraction entropy_of(const jumble_meter *meter)
{
    jumble_signed_wide sum = jumble_entropy_term(meter->symbols);
    for (uint32_t symbol = 0; symbol < meter->text->alphabet.size; symbol++)
        sum -= jumble_entropy_term(meter->counts[symbol]);
    return (jumble_fraction){sum, (jumble_signed_wide)meter->symbols << JUMBLE_ENTROPY_BITS};
}

static jumble_signed_wide weigh(const jumble_meter *meter, const int32_t *weights)
{
    jumble_signed_wide sum = 0;
    for (uint32_t symbol = 0; symbol < meter->text->alphabet.size; symbol++)
        sum += (jumble_signed_wide)weights[symbol] * (int64_t)meter->counts[symbol];
    return sum;
}

jumble_fraction jumble_meter_read(jumble_meter *meter, const jumble_measure *measure)
{
    int scale = measure->is_percentage ? 100 : 1;
    switch (measure->kind) {
    case JUMBLE_MEASURE_LENGTH:
        return (jumble_fraction){meter->positions, 1};
    case JUMBLE_MEASURE_BREAKS:
        return (jumble_fraction){(jumble_signed_wide)scale * (meter->positions - meter->symbols),
                                 measure->is_percentage ? meter->positions : 1};
    case JUMBLE_MEASURE_RUN:
        return (jumble_fraction){longest_run(meter, measure), 1};
    case JUMBLE_MEASURE_WORD_SUM:
    case JUMBLE_MEASURE_WORD_MEAN:
        if (measure->lower && jumble_case_loss(meter->text))
            return (jumble_fraction){0, 0};
        return (jumble_fraction){
            scale * (weigh(meter, measure->weights) + weigh_words(meter, measure)),
            (jumble_signed_wide)measure->unit *
                (measure->kind == JUMBLE_MEASURE_WORD_MEAN ? meter->symbols : 1)};
    case JUMBLE_MEASURE_ENTROPY:
        return entropy_of(meter);
    case JUMBLE_MEASURE_CPG_RATIO:
        return (jumble_fraction){weigh_words(meter, measure) * meter->symbols,
                                 (jumble_signed_wide)meter->counts[1] * meter->counts[2]};
    case JUMBLE_MEASURE_MASS: /* a break's is not known */
        return (jumble_fraction){
            weigh(meter, measure->weights) + measure->constant,
            meter->symbols > 0 && meter->symbols == meter->positions ? measure->unit : 0};
    case JUMBLE_MEASURE_RATIO:
        return (jumble_fraction){weigh(meter, measure->weights),
                                 measure->unit * weigh(meter, measure->under)};
    default:
        return (jumble_fraction){scale * weigh(meter, measure->weights),
                                 (jumble_signed_wide)measure->unit *
                                     (measure->kind == JUMBLE_MEASURE_MEAN ? meter->symbols : 1)};
    }
}

static jumble_signed_wide floor_of(jumble_fraction fraction)
{
    return fraction.over / fraction.under - (fraction.over % fraction.under < 0);
}

int jumble_fraction_compare(jumble_fraction a, jumble_fraction b)
{
    jumble_signed_wide left;
    jumble_signed_wide right;
    if (!__builtin_mul_overflow(a.over, b.under, &left) &&
        !__builtin_mul_overflow(b.over, a.under, &right))
        return (left > right) - (left < right);
    /* Compare their continued fractions. */
    if (floor_of(a) != floor_of(b))
        return floor_of(a) < floor_of(b) ? -1 : 1;
    a.over -= floor_of(a) * a.under;
    b.over -= floor_of(b) * b.under;
    if (a.over == 0 || b.over == 0)
        return (a.over > 0) - (b.over > 0);
    return jumble_fraction_compare((jumble_fraction){b.under, b.over},
                                   (jumble_fraction){a.under, a.over});
}

bool jumble_fraction_meets(jumble_fraction value, const jumble_test *test)
{
    const jumble_limits *limits = &test->limits;
    jumble_signed_wide slack =
        test->kind == JUMBLE_MEASURE_ENTROPY ? jumble_entropy_slack(value.under) : 0;
    return value.under > 0 &&
           (!limits->has_least ||
            jumble_fraction_compare((jumble_fraction){value.over + slack, value.under},
                                    (jumble_fraction){limits->least, limits->divisor}) >= 0) &&
           (!limits->has_most ||
            jumble_fraction_compare((jumble_fraction){value.over - slack, value.under},
                                    (jumble_fraction){limits->most, limits->divisor}) <= 0);
}
