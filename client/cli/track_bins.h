/* A track of any size, thinned to a bin per pixel or so. Its stretches, which are records or
 * regions, lie end to end on one axis. */
#ifndef CLIENT_CLI_TRACK_BINS_H
#define CLIENT_CLI_TRACK_BINS_H

#include "jumble_inquiry.h"

#define TRACK_BINS 1600
#define TRACK_PANELS 12
#define TRACK_NAMED 48 /* stretches: the longest */
#define TRACK_NAME_SIZE 128

struct track_bin {
    uint64_t count;
    double least;
    double greatest;
    double sum;
    double place_sum;
    bool follows_gap; /* no line joins it to the bin before */
};

struct track_panel {
    char name[TRACK_NAME_SIZE];
    bool is_after_gap;
    struct track_bin bins[TRACK_BINS];
};

struct track_stretch {
    char name[TRACK_NAME_SIZE];
    double place;   /* of `first` on the axis */
    uint64_t first; /* position */
    uint64_t end;
};

/* All zeros, but for the first four fields, is an empty one. */
struct track_bins {
    bool by_row;      /* each row is a stretch of length 1 */
    bool has_regions; /* else a stretch starts at position 0 */
    bool has_files;   /* which are named without their folders */
    uint64_t step;
    size_t panel_count;
    struct track_panel panels[TRACK_PANELS];
    double width; /* of a bin */
    uint64_t last_start;
    uint64_t stretch_count;
    struct track_stretch current;
    size_t named_count;
    struct track_stretch named[TRACK_NAMED];
};

/* The rows are those of track. Columns of numbers become the panels, as far as they go. */
void track_bins_add(struct track_bins *bins, const jumble_rows *rows);
/* Ends the last stretch, sorts the named ones by place, and returns the length of the axis. */
double track_bins_finish(struct track_bins *bins);

#endif
