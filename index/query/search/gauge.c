#include "query/search/gauge.h"

/* A rise, which is at most a few weights times the text's length, must fit 64 bits. */
#define LARGEST_BOUNDED_SUM 0x1p57
#define FARTHEST (INT64_C(1) << 60) /* beyond the reach of a group's steps */
#define LONGEST_GAP 8               /* in blocks of codes */

/* Writes the sum of four weights as a function of the length and of the planes' counts. */
static void weigh_planes(jumble_gauge *gauge, const int32_t weights[JUMBLE_MAX_PLANAR_SYMBOLS])
{
    const jumble_text *text = gauge->text;
    gauge->slope = weights[0];
    gauge->reader.planes = text->planes;
    gauge->reader.twice_base = 2 * (int64_t)weights[0];
    for (unsigned axis = 0; axis < text->axes; axis++) {
        int64_t *twice = &gauge->reader.twice_weight[axis];
        for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
            *twice += (jumble_axis_has(text, axis, symbol) ? 1 : -1) * (int64_t)weights[symbol];
        if (gauge->bounds)
            gauge->slope +=
                (double)(*twice * gauge->bounds->slope[axis]) / (2.0 * JUMBLE_TREND_ONE);
    }
}

/* Two symbols are read as four, whose second plane makes no difference. */
static unsigned read_as(const jumble_text *text, unsigned symbol)
{
    return text->axes == 1 ? symbol % 2 : symbol;
}

jumble_gauge jumble_gauge_of_planes(const jumble_text *text, const jumble_bounds *bounds,
                                    const jumble_class *members)
{
    bool has[JUMBLE_MAX_PLANAR_SYMBOLS];
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
        has[symbol] = members->has[read_as(text, symbol)];
    if (text->alphabet.size == 3) /* the symbol that cannot occur is free to make it one plane */
        has[3] = has[0] ^ has[1] ^ has[2];
    jumble_gauge gauge = {.text = text,
                          .is_class = true,
                          .heaviest = 1,
                          .bounds = bounds,
                          .reader = {.masks = {-(uint64_t)has[0], -(uint64_t)(has[0] ^ has[1]),
                                               -(uint64_t)(has[0] ^ has[2]),
                                               -(uint64_t)(has[0] ^ has[1] ^ has[2] ^ has[3])},
                                     .low = text->planes[0].words,
                                     .high = text->planes[text->axes > 1].words}};
    weigh_planes(&gauge, (const int32_t[]){has[0], has[1], has[2], has[3]});
    return gauge;
}

jumble_gauge jumble_gauge_of_weights(const jumble_text *text, const jumble_bounds *bounds,
                                     const int32_t *weights)
{
    jumble_gauge gauge = {.text = text, .lightest = weights[0], .heaviest = weights[0]};
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++) {
        gauge.lightest = JUMBLE_MIN(gauge.lightest, weights[symbol]);
        gauge.heaviest = JUMBLE_MAX(gauge.heaviest, weights[symbol]);
    }
    gauge.extremes[0] = (int32_t)gauge.lightest;
    gauge.extremes[1] = (int32_t)gauge.heaviest;
    if (!jumble_text_is_planar(text)) {
        gauge.weights = weights;
        return gauge;
    }
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++) {
        unsigned own = read_as(text, symbol);
        gauge.few_weights[symbol] = weights[own < text->alphabet.size ? own : 0];
    }
    double largest = JUMBLE_MAX(-(double)gauge.lightest, (double)gauge.heaviest);
    gauge.bounds = largest * (double)text->size.symbols < LARGEST_BOUNDED_SUM ? bounds : NULL;
    weigh_planes(&gauge, gauge.few_weights);
    return gauge;
}

jumble_gauge jumble_gauge_of_marks(const jumble_marks *marks)
{
    jumble_gauge gauge =
        jumble_gauge_of_planes(&marks->text, NULL, &(jumble_class){.has = {false, true}});
    gauge.is_of_marks = true;
    gauge.overhang = marks->motif.width - 1;
    return gauge;
}

void jumble_gauge_add_parts(jumble_gauge *gauge, const jumble_weighed_marks *parts, size_t count)
{
    gauge->parts = parts;
    gauge->part_count = count;
    gauge->bounds = NULL;
    for (size_t i = 0; i < count; i++)
        *(parts[i].weight < 0 ? &gauge->lightest : &gauge->heaviest) += parts[i].weight;
}

static jumble_signed_wide weigh_symbols(const jumble_gauge *gauge, const int32_t *weights,
                                        uint64_t offset, uint64_t length)
{
    const jumble_text *text = gauge->text;
    if (gauge->extremes[0] == gauge->extremes[1])
        return (jumble_signed_wide)*weights * length;
    if (text->codes.data && length >> text->sample_shift == 0) {
        int64_t few = 0;
        for (uint64_t at = offset; at < offset + length; at++)
            few += weights[text->codes.data[at]];
        return few;
    }
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, offset, length, counts);
    jumble_signed_wide sum = 0;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        sum += (jumble_signed_wide)weights[symbol] * (int64_t)counts[symbol];
    return sum;
}

jumble_signed_wide jumble_gauge_sum(const jumble_gauge *gauge, uint64_t offset, uint64_t length)
{
    const int32_t *weights = gauge->weights ? gauge->weights : gauge->few_weights;
    jumble_signed_wide sum = weigh_symbols(gauge, weights, offset, length);
    for (size_t i = 0; i < gauge->part_count; i++) {
        const jumble_weighed_marks *part = &gauge->parts[i];
        if (length > part->overhang)
            sum += (jumble_signed_wide)part->weight *
                   (jumble_bits_rank(part->plane, offset + length - part->overhang) -
                    jumble_bits_rank(part->plane, offset));
    }
    return sum;
}

static bool fits_kernels(const jumble_gauge *gauge)
{
    return gauge->heaviest - gauge->lightest <= JUMBLE_WIDEST_STEP;
}

static jumble_sum_reader sum_reader_of(const jumble_gauge *gauge)
{
    const jumble_text *text = gauge->text;
    bool is_planar = jumble_text_is_planar(text);
    return (jumble_sum_reader){.codes = is_planar ? NULL : text->codes.data,
                               .low = text->planes[0].words,
                               .high = text->planes[text->axes > 1].words,
                               .weights = is_planar ? gauge->few_weights : gauge->weights,
                               .symbols =
                                   JUMBLE_MAX(text->alphabet.size, JUMBLE_MAX_PLANAR_SYMBOLS),
                               .lightest = gauge->extremes[0],
                               .heaviest = gauge->extremes[1],
                               .parts = gauge->parts,
                               .part_count = gauge->part_count};
}

jumble_status jumble_gauge_survey(jumble_gauge *gauge, jumble_terrain *terrain,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    uint64_t symbols = gauge->text->size.symbols;
    double largest = (double)JUMBLE_MAX(-gauge->lightest, gauge->heaviest);
    if (!fits_kernels(gauge) || largest * (double)symbols >= JUMBLE_HIGHEST_TERRAIN)
        return JUMBLE_OK;
    jumble_sum_reader reader = sum_reader_of(gauge);
    const jumble_weighed_marks marks = {gauge->text->planes, gauge->overhang, 1};
    if (gauge->is_of_marks) {
        reader.parts = &marks;
        reader.part_count = 1;
    }
    gauge->slope = (gauge->is_of_marks ? (double)jumble_gauge_count(gauge, 0, symbols)
                                       : (double)jumble_gauge_sum(gauge, 0, symbols)) /
                   (double)symbols;
    gauge->terrain = terrain;
    return jumble_terrain_make(terrain, gauge->text, &reader, gauge->slope, monitor, error);
}

static int64_t within_reach(jumble_signed_wide change)
{
    return (int64_t)JUMBLE_MAX(JUMBLE_MIN(change, FARTHEST), -FARTHEST);
}

/* Each stretch of blocks starts from a fresh sum. Sliding over a short gap is cheaper than that. */
static void match_weights(const jumble_gauge *gauge, jumble_signed_wide least,
                          jumble_signed_wide most, jumble_group *group)
{
    const jumble_sum_reader reader = sum_reader_of(gauge);
    uint64_t rest = group->blocks;
    uint64_t span = jumble_low_mask(jumble_bit_length(rest | 1));
    for (unsigned gap = 0; gap < (reader.codes ? LONGEST_GAP : 1); gap++)
        rest |= rest << 1 & span;
    uint64_t kept = 0;
    while (rest) {
        unsigned first = jumble_lowest_one(rest);
        uint64_t stretch = rest & ~(rest + (rest & -rest));
        const jumble_blocks blocks = {group->offset + 64 * (uint64_t)first, group->length,
                                      jumble_bit_length(stretch & group->blocks) - first,
                                      group->starts + first};
        jumble_signed_wide sum = jumble_gauge_sum(gauge, blocks.offset, blocks.length);
        kept |= gauge->text->kernels->weights->match(&reader, &blocks, within_reach(least - sum),
                                                     within_reach(most - sum))
                << first;
        rest ^= stretch;
    }
    group->blocks &= kept;
}

/* The same for any weights. It slides one window, and sums it afresh after each gap. */
static void match_large_weights(const jumble_gauge *gauge, jumble_signed_wide least,
                                jumble_signed_wide most, jumble_group *group)
{
    const jumble_text *text = gauge->text;
    const int32_t *weights = gauge->weights ? gauge->weights : gauge->few_weights;
    uint64_t summed = UINT64_MAX; /* the start whose window has `sum` */
    jumble_signed_wide sum = 0;
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t start = group->offset + 64 * (uint64_t)block;
        if (start != summed)
            sum = jumble_gauge_sum(gauge, start, group->length);
        uint8_t room[2][64];
        const uint8_t *leaving = jumble_text_read(text, start, room[0]);
        const uint8_t *entering = jumble_text_read(text, start + group->length, room[1]);
        int64_t steps[64] = {0};
        for (size_t i = 0; i < gauge->part_count; i++) {
            const jumble_weighed_marks *part = &gauge->parts[i];
            if (group->length <= part->overhang)
                continue;
            uint64_t enter =
                jumble_word_at(part->plane->words, start + group->length - part->overhang);
            for (; enter; enter &= enter - 1)
                steps[jumble_lowest_one(enter)] += part->weight;
            for (uint64_t leave = part->plane->words[start / 64]; leave; leave &= leave - 1)
                steps[jumble_lowest_one(leave)] -= part->weight;
        }
        uint64_t matches = 0;
        for (unsigned i = 0; i < 64; i++) {
            matches |= (uint64_t)(sum >= least && sum <= most) << i;
            sum += steps[i] + weights[entering[i]] - weights[leaving[i]];
        }
        summed = start + 64;
        jumble_group_keep(group, block, matches);
    }
}

void jumble_gauge_match(const jumble_gauge *gauge, jumble_signed_wide least,
                        jumble_signed_wide most, jumble_group *group)
{
    if (!gauge->is_class) {
        (fits_kernels(gauge) ? match_weights : match_large_weights)(gauge, least, most, group);
    } else if (group->length > gauge->overhang) {
        group->length -= gauge->overhang;
        gauge->text->kernels->match_range(&gauge->reader, (uint64_t)least, (uint64_t)most, group);
        group->length += gauge->overhang;
    } else if (least > 0) {
        group->blocks = 0;
    }
}

static jumble_gauge with_boundary(const jumble_text *text, const jumble_bounds *bounds,
                                  const jumble_boundary *boundary, bool complement)
{
    jumble_gauge gauge =
        jumble_gauge_of_planes(text, bounds, &(jumble_class){.has = {complement, !complement}});
    gauge.boundary = boundary->epochs ? boundary : NULL;
    gauge.complement = complement;
    return gauge;
}

jumble_gauge jumble_gauge_of_projection(const jumble_projection *projection,
                                        const jumble_class *members)
{
    return with_boundary(&projection->text, &projection->bounds, &projection->boundary,
                         projection->members.has[0] != members->has[0]);
}

bool jumble_gauge_of_index(jumble_gauge *gauge, const jumble_text *text, const jumble_index *index,
                           const jumble_class *members)
{
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY) && members->has[0] != members->has[1]) {
        *gauge = with_boundary(text, &index->bounds, &index->boundary, members->has[0]);
        return true;
    }
    const jumble_projection *stored =
        index ? jumble_projection_for(index->classes.items, index->classes.count, members,
                                      text->alphabet.size)
              : NULL;
    if (stored)
        *gauge = jumble_gauge_of_projection(stored, members);
    return stored != NULL;
}
