/* A witness is a least stretch that has a run of more than k: in some reading, or in every one. A
 * window has such a run if and only if it holds a witness, and one pass lists them in order.
 *
 * For some reading, a witness is k + 1 positions that all allow one symbol. For every reading it
 * may be longer. With k = 3, the R of AAARGGG makes a fourth A or a fourth G. In AAARGGKTTT it must
 * be G, so K must be T. The pass follows such a chain for as long as only one symbol is left.
 *
 * The neighbours in a witness share a symbol, so only stretches of k links are read letter by
 * letter. Those are found 64 positions at a time. */
#include "query/screen/runs.h"

#include <stdlib.h>

#define MOST_ERODED 32 /* links in a row that a word is searched for */
#define NO_SYMBOL JUMBLE_MAX_SYMBOLS

struct hunt {
    jumble_run_scan scan;
    uint64_t allowed; /* k */
    jumble_offences *marks;
    bool is_greedy; /* each witness raises k, which is sound only for those of some reading */
    uint64_t next;  /* the first start of a window that is not known to hold a witness */
    bool has_found;
    jumble_peak found;
};

/* A position that allows three symbols can always end one run without adding to the next. */
static void link_planes(const jumble_run_scan *scan, uint64_t *const links[2])
{
    const jumble_design *design = scan->design;
    uint64_t counted[JUMBLE_MAX_PLANAR_SYMBOLS] = {0};
    for (uint32_t symbol = 0; symbol < design->cursor->text->alphabet.size; symbol++)
        counted[symbol] = scan->measure->weights[symbol] ? UINT64_MAX : 0;
    uint64_t next_free = 0;
    for (size_t word = design->words - 1; word-- > 0;) {
        const uint64_t *own = design->planes[word];
        const uint64_t *next = design->planes[word + 1];
        uint64_t shared = 0;
        for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
            shared |= counted[symbol] & own[symbol] & (own[symbol] >> 1 | next[symbol] << 63);
        uint64_t is_free =
            (own[0] & own[1] & (own[2] | own[3])) | (own[2] & own[3] & (own[0] | own[1]));
        links[JUMBLE_SIDE_MOST][word] = shared;
        links[JUMBLE_SIDE_LEAST][word] = shared & ~(is_free | is_free >> 1 | next_free << 63);
        next_free = is_free;
    }
}

/* Every break counts as linked to its neighbours, which only costs time. */
static void link_bytes(const jumble_run_scan *scan, uint64_t *const links[2])
{
    jumble_design *design = scan->design;
    uint8_t last = (uint8_t)(design->cursor->text->alphabet.size - 1);
    for (size_t word = 0; word + 1 < design->words && jumble_design_proceed(design, 64); word++) {
        const uint8_t *kinds = design->bytes + 64 * word;
        uint8_t linked[64];
        for (size_t i = 0; i < 64; i++)
            linked[i] = (kinds[i] == kinds[i + 1]) | (kinds[i] > last) | (kinds[i + 1] > last);
        links[0][word] = links[1][word] = jumble_gather_bits(linked, 0);
    }
}

static bool make_links(const jumble_run_scan *scan)
{
    jumble_run_links *links = scan->links;
    jumble_design *design = scan->design;
    if (links->design == design->number && links->measure == scan->measure)
        return design->status == JUMBLE_OK;
    for (size_t reading = 0; reading < 2; reading++) {
        if (!jumble_design_reserve(design, &links->words[reading], &links->capacities[reading],
                                   design->words, sizeof(uint64_t)))
            return false;
        links->words[reading][design->words - 1] = 0;
    }
    (design->is_planar ? link_planes : link_bytes)(scan, links->words);
    links->design = design->number;
    links->measure = scan->measure;
    return design->status == JUMBLE_OK;
}

/* These return whether to go on. */

static bool offend(struct hunt *hunt, uint64_t start, uint64_t end)
{
    hunt->has_found = true;
    hunt->found = (jumble_peak){0, start, end, 0};
    if (hunt->marks)
        jumble_offences_add(hunt->marks, start, end);
    hunt->allowed += hunt->is_greedy;
    return hunt->marks || (hunt->is_greedy && hunt->allowed < hunt->scan.windows.longest);
}

static bool take_witness(struct hunt *hunt, uint64_t start, uint64_t end)
{
    uint64_t length = hunt->scan.windows.longest;
    if (end - start > length)
        return true;
    if (hunt->scan.side == JUMBLE_SIDE_MOST)
        return offend(hunt, start, end);
    uint64_t first = hunt->next;
    hunt->next = start + 1;
    return first + length >= end || offend(hunt, first, end - 1);
}

static bool hunt_in_some_reading(struct hunt *hunt, uint64_t from, uint64_t to)
{
    const jumble_run_scan *scan = &hunt->scan;
    uint64_t since[JUMBLE_MAX_SYMBOLS]; /* where the latest stretch that allows a symbol starts */
    uint64_t until[JUMBLE_MAX_SYMBOLS];
    memset(until, 0xff, scan->design->cursor->text->alphabet.size * sizeof *until);
    for (uint64_t at = from; at < to && jumble_design_proceed(scan->design, 1); at++) {
        const jumble_kind *kind = jumble_design_at(scan->design, at);
        uint64_t longest = 0;
        for (unsigned i = 0; i < kind->count; i++) {
            unsigned symbol = kind->symbols[i];
            if (until[symbol] != at)
                since[symbol] = at;
            until[symbol] = at + 1;
            if (scan->measure->weights[symbol])
                longest = JUMBLE_MAX(longest, at + 1 - since[symbol]);
        }
        if (longest > hunt->allowed && !take_witness(hunt, at - hunt->allowed, at + 1))
            return false;
    }
    return true;
}

/* The one symbol that is left of a kind without `barred`. If another may be read, or one that does
 * not count, no run needs to go on, and that is NO_SYMBOL. */
static unsigned forced_symbol(const jumble_kind *kind, const jumble_measure *measure,
                              unsigned barred)
{
    unsigned symbol = kind->count == 1                                 ? kind->symbols[0]
                      : kind->count == 2 && kind->symbols[0] == barred ? kind->symbols[1]
                      : kind->count == 2 && kind->symbols[1] == barred ? kind->symbols[0]
                                                                       : NO_SYMBOL;
    return symbol != NO_SYMBOL && measure->weights[symbol] ? symbol : NO_SYMBOL;
}

static bool always_counts(const jumble_kind *kind, const jumble_measure *measure)
{
    for (unsigned i = 0; i < kind->count; i++)
        if (!measure->weights[kind->symbols[i]])
            return false;
    return kind->count > 0;
}

static bool hunt_in_every_reading(struct hunt *hunt, uint64_t from, uint64_t to)
{
    const jumble_run_scan *scan = &hunt->scan;
    unsigned symbol = NO_SYMBOL; /* that every reading without a longer run ends in */
    uint64_t run = 0;
    uint64_t origin = from; /* of the chain that forces it */
    for (uint64_t at = from; at < to && jumble_design_proceed(scan->design, 1); at++) {
        const jumble_kind *kind = jumble_design_at(scan->design, at);
        if (hunt->allowed == 0) {
            if (always_counts(kind, scan->measure) && !take_witness(hunt, at, at + 1))
                return false;
            continue;
        }
        unsigned next =
            forced_symbol(kind, scan->measure, run == hunt->allowed ? symbol : NO_SYMBOL);
        if (next == NO_SYMBOL || next != symbol) {
            origin = kind->count == 1 ? at : origin;
            symbol = next;
            run = 1;
        } else if (run < hunt->allowed) {
            run++;
        } else {
            if (!take_witness(hunt, origin, at + 1))
                return false;
            origin = at + 1 - run;
        }
    }
    return true;
}

static bool hunt_between(struct hunt *hunt, uint64_t from, uint64_t to)
{
    return (hunt->scan.reading == JUMBLE_SIDE_MOST ? hunt_in_some_reading
                                                   : hunt_in_every_reading)(hunt, from, to);
}

static bool hunt_linked(struct hunt *hunt)
{
    const uint64_t *links = hunt->scan.links->words[hunt->scan.reading];
    uint64_t last = hunt->scan.windows.to - 1; /* it has no link */
    uint64_t at = hunt->scan.windows.from;
    while (at < last && jumble_design_proceed(hunt->scan.design, 64)) {
        uint64_t sought = JUMBLE_MIN(hunt->allowed, MOST_ERODED);
        uint64_t starts = jumble_word_at(links, at) & jumble_low_mask(last - at);
        for (uint64_t have = 1; have < sought; have *= 2)
            starts &= starts >> JUMBLE_MIN(have, sought - have);
        if (!starts) {
            at += 65 - sought;
            continue;
        }
        uint64_t start = at += jumble_lowest_one(starts);
        uint64_t unlinked = 0;
        while (at < last && !(unlinked = ~jumble_word_at(links, at)))
            at += 64;
        at = unlinked ? JUMBLE_MIN(last, at + jumble_lowest_one(unlinked)) : last;
        if (at - start >= hunt->allowed && !hunt_between(hunt, start, at + 1))
            return false;
    }
    return true;
}

/* Whether a window has a run of more than `allowed`, or on the other side, whether one has none. */
static struct hunt hunt_for(jumble_run_scan scan, uint64_t allowed, jumble_offences *marks)
{
    jumble_window_set windows = scan.windows;
    struct hunt hunt = {scan, allowed, marks, .next = windows.from};
    if (!make_links(&scan))
        return hunt;
    bool goes_on = allowed >= windows.longest ||
                   (allowed ? hunt_linked(&hunt) : hunt_between(&hunt, windows.from, windows.to));
    if (goes_on && scan.side == JUMBLE_SIDE_LEAST && hunt.next + windows.longest <= windows.to)
        offend(&hunt, hunt.next, windows.to);
    return hunt;
}

bool jumble_runs_breach(jumble_run_scan scan, jumble_signed_wide bound, jumble_offences *marks)
{
    jumble_signed_wide allowed = scan.side == JUMBLE_SIDE_MOST ? bound : bound - 1;
    /* A window may go twice around a circle, but a run goes around at most once. */
    if (allowed >= (jumble_signed_wide)scan.design->length)
        allowed = scan.windows.longest;
    return allowed >= 0 &&
           hunt_for(scan, (uint64_t)JUMBLE_MIN(allowed, scan.windows.longest), marks).has_found;
}

/* The longest run that any reading has, in one pass. */
static jumble_peak longest_possible(jumble_run_scan scan)
{
    jumble_window_set windows = scan.windows;
    struct hunt hunt = hunt_for(scan, 0, NULL);
    if (!hunt.has_found)
        return (jumble_peak){0, windows.from, windows.from + windows.longest, 0};
    hunt.allowed = 1;
    hunt.is_greedy = true;
    if (windows.longest > 1)
        hunt_linked(&hunt);
    return (jumble_peak){(int64_t)hunt.allowed, hunt.found.start, hunt.found.end, 0};
}

/* Otherwise it seeks the least k that the extreme does not pass, by doubling and then halving. */
jumble_peak jumble_runs_peak(jumble_run_scan scan)
{
    jumble_window_set windows = scan.windows;
    bool is_most = scan.side == JUMBLE_SIDE_MOST;
    if (is_most && (scan.reading == JUMBLE_SIDE_MOST || !scan.design->has_breaks)) {
        scan.reading = JUMBLE_SIDE_MOST;
        return longest_possible(scan);
    }
    jumble_peak peak = {0, windows.from, windows.from + windows.longest, 0};
    uint64_t low = 0;
    for (uint64_t high = windows.longest; low < high && scan.design->status == JUMBLE_OK;) {
        uint64_t tried = JUMBLE_MIN(low + (high - low) / 2, 2 * low + 5);
        struct hunt hunt = hunt_for(scan, tried, NULL);
        peak = hunt.has_found ? hunt.found : peak;
        if (hunt.has_found == is_most)
            low = tried + 1;
        else
            high = tried;
    }
    return (jumble_peak){(int64_t)JUMBLE_MIN(low, scan.design->length), peak.start,
                         is_most ? peak.end : peak.start + windows.longest, 0};
}

void jumble_run_links_free(jumble_run_links *links)
{
    free(links->words[0]);
    free(links->words[1]);
}
