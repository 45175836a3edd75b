#include "query/search/gauge.h"

jumble_gauge jumble_gauge_of_planes(const jumble_text *text, const jumble_bounds *bounds,
                                    const jumble_class *members)
{
    /* Two symbols are read as four, whose second plane makes no difference. */
    bool has[JUMBLE_MAX_PLANAR_SYMBOLS];
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
        has[symbol] = members->has[text->axes == 1 ? symbol % 2 : symbol];
    if (text->alphabet.size == 3) /* the symbol that cannot occur is free to make it one plane */
        has[3] = has[0] ^ has[1] ^ has[2];
    jumble_gauge gauge = {.text = text,
                          .bounds = bounds,
                          .slope = has[0],
                          .reader = {.planes = text->planes,
                                     .twice_base = 2 * (int64_t)has[0],
                                     .masks = {-(uint64_t)has[0], -(uint64_t)(has[0] ^ has[1]),
                                               -(uint64_t)(has[0] ^ has[2]),
                                               -(uint64_t)(has[0] ^ has[1] ^ has[2] ^ has[3])},
                                     .low = text->planes[0].words,
                                     .high = text->planes[text->axes > 1].words}};
    for (unsigned axis = 0; axis < text->axes; axis++) {
        int64_t *weight = &gauge.reader.twice_weight[axis];
        for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
            *weight += !has[symbol] ? 0 : jumble_axis_has(text, axis, symbol) ? 1 : -1;
        if (bounds)
            gauge.slope += (double)(*weight * bounds->slope[axis]) / (2.0 * JUMBLE_TREND_ONE);
    }
    return gauge;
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
