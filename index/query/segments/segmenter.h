/* The segments of a whole scope, in order.
 *
 * Each run is a course of its own, or what a region has of it. Islands pass over breaks, as UCSC's
 * do, so their course is a whole record or region. Segments are ready as soon as they are settled.
 * Those of regions that overlap, and of a circular record, are held until all are known, and then
 * put in order. One that lies inside another is dropped. */
#ifndef JUMBLE_QUERY_SEGMENTS_SEGMENTER_H
#define JUMBLE_QUERY_SEGMENTS_SEGMENTER_H

#include "query/segments/pieces.h"

/* Set the areas, the course's text and form, and what `maximal` needs. Leave the rest zero. */
typedef struct jumble_segmenter {
    const jumble_areas *areas;
    jumble_course course;
    jumble_maximal maximal;
    /* Whether the settled segments are to be taken, and dropped. They are all of `record`, and
     * start within its length. */
    bool is_ready;
    uint64_t record;

    size_t area; /* of the next course */
    uint64_t offset;
    jumble_scored_piece pieces[JUMBLE_MOST_PIECES];
} jumble_segmenter;

/* Takes one batch of pieces, unless it has ended. */
jumble_status jumble_segmenter_advance(jumble_segmenter *segmenter, jumble_error *error);
bool jumble_segmenter_has_ended(const jumble_segmenter *segmenter);

#endif
