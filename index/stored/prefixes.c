#include "stored/prefixes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/product.h"
#include "additive/fft/tube.h"

#define FIRST_LOOK 1024 /* symbols; each later look takes 16 times as many */

bool jumble_prefixes_make(jumble_prefixes *prefixes, const jumble_text *text, uint64_t offset,
                          uint64_t size, uint64_t starts)
{
    unsigned dimension = text->used_count;
    int64_t *a = jumble_allocate(size + 1 + starts, dimension * sizeof *a);
    *prefixes = (jumble_prefixes){dimension, offset, {a, size + 1}, {NULL, starts}};
    if (!a)
        return false;
    unsigned axis_of[JUMBLE_MAX_SYMBOLS] = {0};
    for (unsigned axis = 1; axis < dimension; axis++)
        axis_of[text->used[axis - 1]] = axis;
    for (uint64_t i = 0; i < size; i++) {
        int64_t *point = a + (i + 1) * dimension;
        unsigned own = axis_of[jumble_text_symbol(text, offset + i)];
        for (unsigned axis = 0; axis < dimension; axis++)
            point[axis] = (point - dimension)[axis] + (axis == 0 || axis == own);
    }
    int64_t *b = a + (size + 1) * dimension;
    for (uint64_t i = 0; i < starts; i++)
        for (unsigned axis = 0; axis < dimension; axis++)
            b[i * dimension + axis] = -a[(starts - 1 - i) * dimension + axis];
    prefixes->b.items = b;
    return true;
}

void jumble_prefixes_free(jumble_prefixes *prefixes)
{
    free((void *)prefixes->a.items);
}

size_t jumble_stretch_tube_bytes(const jumble_text *text, uint64_t length, uint64_t memory)
{
    double points = 2.0 * sizeof(int64_t) * text->used_count * (double)(length + 1);
    return (size_t)fmin(fmax((double)memory - points, 0), JUMBLE_MAX_PRODUCT_BYTES);
}

double jumble_stretch_tube_cost(const jumble_text *text, uint64_t offset, uint64_t length,
                                uint64_t memory)
{
    const jumble_engine limits = {.max_bytes = jumble_stretch_tube_bytes(text, length, memory)};
    for (uint64_t size = FIRST_LOOK; limits.max_bytes > 0; size *= 16) {
        size = JUMBLE_MIN(size, length);
        jumble_prefixes prefixes;
        jumble_tube tube;
        bool thin = jumble_prefixes_make(&prefixes, text, offset, size, size + 1) &&
                    jumble_tube_fit(&tube, prefixes.a, prefixes.b, prefixes.dimension);
        double cost = thin ? jumble_tube_cost_in(&limits, &tube, 1, (int64_t)size) : INFINITY;
        jumble_prefixes_free(&prefixes);
        if (!thin || size == length)
            return cost;
    }
    return INFINITY;
}

void jumble_point_of(const jumble_text *text, const uint64_t *counts, uint64_t length,
                     int64_t *point)
{
    point[0] = (int64_t)length;
    for (unsigned axis = 1; axis < text->used_count; axis++)
        point[axis] = (int64_t)counts[text->used[axis - 1]];
}

void jumble_point_counts(const jumble_text *text, const int64_t *point, uint64_t *counts)
{
    for (unsigned axis = 1; axis < text->used_count; axis++)
        counts[text->used[axis - 1]] = (uint64_t)point[axis];
}
