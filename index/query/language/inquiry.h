/* An inquiry (jumble_inquiry.h) as the library holds it. One table names its options, so the wire
 * and the programs carry them without knowing any. To add one, write a field, its row in inquiry.c,
 * and a field of that name in jumble.proto. */
#ifndef JUMBLE_QUERY_LANGUAGE_INQUIRY_H
#define JUMBLE_QUERY_LANGUAGE_INQUIRY_H

#include "base/span.h"
#include "jumble_inquiry.h"

#define JUMBLE_MAX_SHOWN 48 /* columns, so that a batch of rows fits a message */

typedef enum jumble_command {
    JUMBLE_FIND,
    JUMBLE_EXISTS,
    JUMBLE_COUNT,
    JUMBLE_PROFILE,
    JUMBLE_TRACK,
    JUMBLE_TOP,
    JUMBLE_SCREEN,
    JUMBLE_GET,
    JUMBLE_SEGMENTS,
    JUMBLE_ISLANDS,
    JUMBLE_COMMANDS
} jumble_command;

typedef struct jumble_texts {
    char **items;
    size_t count;
    size_t capacity;
} jumble_texts;

/* Regions as BED gives them. */
typedef struct jumble_intervals {
    bool are_given;
    jumble_texts records;
    jumble_texts names; /* none, or one each, which may be empty */
    uint64_t *starts;
    uint64_t *ends;
    size_t capacities[2];
} jumble_intervals;

/* A text that was not given is NULL. The daemon fills one with what it borrows from a request. */
struct jumble_inquiry {
    jumble_command command;
    jumble_texts queries;
    jumble_texts labels; /* none, or one each, which may be empty */
    jumble_texts measures;
    jumble_texts show;
    jumble_texts region;
    jumble_intervals regions;
    char *per;
    char *window;
    char *step;
    char *by;
    char *symbol_class;
    char *lengths;
    uint64_t limit;
    bool both_strands;
    bool merge;
    bool merge_all;
    bool sorted;
    bool trim;
    bool explain;
    bool where;
    bool cumulative;
    bool skip_empty;
    bool lowest;
    bool details;
    bool offences;
    bool curves;

    /* The dialect: what its queries and measures mean. */
    jumble_texts sum;
    jumble_texts mean;
    jumble_texts same;
    jumble_texts mod;
    jumble_texts variable_mod;
    char *tolerance;
    char *max_mods;
    char *enzyme;
    char *missed;
    char *molecule;
    char *ends;
    bool hard_mask;
    bool semi;
};

typedef struct jumble_option {
    const char *name;
    enum {
        JUMBLE_OPTION_SWITCH,
        JUMBLE_OPTION_WHOLE,
        JUMBLE_OPTION_TEXT,
        JUMBLE_OPTION_TEXTS,
        JUMBLE_OPTION_INTERVALS
    } type;
    size_t offset;     /* in an inquiry */
    unsigned commands; /* a bit for each that takes it */
} jumble_option;

/* It ends with a row that has no name. */
extern const jumble_option jumble_options[];

/* NULL if the command has none of this name. */
const jumble_option *jumble_option_find(jumble_command command, const char *name);
const char *jumble_command_name(jumble_command command);

/* Drops the queries and their labels. */
void jumble_inquiry_drop_queries(jumble_inquiry *inquiry);

static inline jumble_merge jumble_inquiry_merge(const jumble_inquiry *inquiry)
{
    return inquiry->merge_all ? JUMBLE_MERGE_ALL
           : inquiry->merge   ? JUMBLE_MERGE_EACH
                              : JUMBLE_MERGE_NONE;
}

static inline const char *jumble_inquiry_label(const jumble_inquiry *inquiry, size_t query)
{
    bool has_own = query < inquiry->labels.count && *inquiry->labels.items[query];
    return (has_own ? inquiry->labels : inquiry->queries).items[query];
}

/* Whether it has any option of the dialect. */
bool jumble_inquiry_has_dialect(const jumble_inquiry *inquiry);

/* Whether its rows are windows, as those of find are. */
static inline bool jumble_command_gives_hits(jumble_command command)
{
    return command == JUMBLE_FIND || command == JUMBLE_TOP || command == JUMBLE_SEGMENTS ||
           command == JUMBLE_ISLANDS;
}

static inline bool jumble_inquiry_has_regions(const jumble_inquiry *inquiry)
{
    return inquiry->region.count > 0 || inquiry->regions.are_given;
}

typedef enum jumble_per {
    JUMBLE_PER_DATASET,
    JUMBLE_PER_RECORD,
    JUMBLE_PER_REGION,
    JUMBLE_PER_FILE
} jumble_per;

/* Of an inquiry that has been checked. */
jumble_per jumble_inquiry_per(const jumble_inquiry *inquiry);

/* Goes through the columns that "measures" or "show" name. Each of their texts may be a list with
 * commas. Start from all zeros. */
typedef struct jumble_shown_names {
    size_t next;
    const char *rest;
} jumble_shown_names;

bool jumble_shown_next(const jumble_inquiry *inquiry, jumble_shown_names *names, struct span *name);
bool jumble_inquiry_shows(const jumble_inquiry *inquiry, const char *name);

/* What a text keeps besides its symbols, and only some questions need. */
enum {
    JUMBLE_EXTRA_LETTERS = 1, /* letter case, U, and which letter each break is */
    JUMBLE_EXTRA_DESCRIPTIONS = 2
};

unsigned jumble_inquiry_extras(const jumble_inquiry *inquiry);

/* The length and the step of track's tiles. Both are UINT64_MAX for a tile per region. */
jumble_status jumble_inquiry_tiles(const jumble_inquiry *inquiry, uint64_t *window, uint64_t *step,
                                   jumble_error *error);

#endif
