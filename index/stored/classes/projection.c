#include "stored/classes/projection.h"

#include "base/error.h"

jumble_status jumble_projection_make(jumble_projection *projection, const jumble_text *text,
                                     const jumble_class *members, const jumble_monitor *monitor,
                                     jumble_error *error)
{
    *projection = (jumble_projection){.members = *members,
                                      .text = {.alphabet.size = 2,
                                               .kernels = text->kernels,
                                               .size = text->size,
                                               .finished = true,
                                               .has_circular = text->has_circular,
                                               .copied = text->copied,
                                               .records = text->records,
                                               .runs = text->runs,
                                               .run_count = text->run_count,
                                               .longest_run = text->longest_run,
                                               .axes = 1}};
    if (!jumble_text_project(text, members, &projection->text.planes[0]))
        return JUMBLE_NO_MEMORY(error);
    return jumble_bounds_build(&projection->bounds, &projection->text, 1, monitor, error);
}

void jumble_projection_free(jumble_projection *projection)
{
    jumble_bits_free(&projection->text.planes[0]);
    jumble_bounds_free(&projection->bounds);
    jumble_boundary_free(&projection->boundary);
}

bool jumble_classes_split_alike(const jumble_class *a, const jumble_class *b, uint32_t symbols)
{
    for (uint32_t symbol = 1; symbol < symbols; symbol++)
        if ((a->has[symbol] == b->has[symbol]) != (a->has[0] == b->has[0]))
            return false;
    return true;
}

const jumble_projection *jumble_projection_for(const jumble_projection *projections, size_t count,
                                               const jumble_class *members, uint32_t symbols)
{
    for (size_t i = 0; i < count; i++)
        if (jumble_classes_split_alike(&projections[i].members, members, symbols))
            return &projections[i];
    return NULL;
}
