/* A class as a text of two symbols, so that the two-symbol bounds and boundary serve it. */
#ifndef JUMBLE_STORED_CLASSES_PROJECTION_H
#define JUMBLE_STORED_CLASSES_PROJECTION_H

#include "stored/boundary/boundary.h"
#include "stored/filter/bounds.h"

/* Per symbol. */
#define JUMBLE_PROJECTION_BYTES 0.2 /* without a boundary */
#define JUMBLE_CLASS_BYTES 0.6      /* with one */
#define JUMBLE_PRUNING_BYTES 1.5    /* the scratch of building that */

/* The most that the ranges of a question keep for each other. */
#define JUMBLE_SHARED_PROJECTIONS 64
#define JUMBLE_SHARED_PROJECTION_BYTES 0x1p28

/* All zeros may be freed. */
typedef struct jumble_projection {
    jumble_class members;
    jumble_text text; /* it owns its plane, and borrows the records and runs */
    jumble_bounds bounds;
    jumble_boundary boundary; /* if it has epochs */
} jumble_projection;

/* Makes all but the boundary. The caller frees the projection, also on failure. */
jumble_status jumble_projection_make(jumble_projection *projection, const jumble_text *text,
                                     const jumble_class *members, const jumble_monitor *monitor,
                                     jumble_error *error);
void jumble_projection_free(jumble_projection *projection);

/* Whether the classes are equal or each other's complement. */
bool jumble_classes_split_alike(const jumble_class *a, const jumble_class *b, uint32_t symbols);

/* The one of `count` projections that is of the class or its complement, or NULL. */
const jumble_projection *jumble_projection_for(const jumble_projection *projections, size_t count,
                                               const jumble_class *members, uint32_t symbols);

#endif
