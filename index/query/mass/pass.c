#include "query/mass/pass.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/search/toolbox.h"

#define TILE 2048 /* starts */
#define REACH (TILE + JUMBLE_PASS_LONGEST + 64)
#define ENOUGH_WAITING 512
/* With those of one more start, or of one more window's shifts. */
#define MOST_WAITING (ENOUGH_WAITING + JUMBLE_PASS_LONGEST)
#define WINDOWS_PER_PAUSE (UINT64_C(1) << 20)

struct jumble_mass_tile {
    /* The starts in hand, which are of one run, and what their windows reach. */
    const jumble_run *run;
    jumble_area area;
    uint8_t symbols[REACH];
    int64_t sums[2][REACH]; /* per strand, of the weights before each */

    /* Windows that have yet to be looked up, in order. Their masses lie within the table's hull. */
    size_t waiting;
    int64_t masses[MOST_WAITING];
    uint64_t hits[MOST_WAITING];
    uint32_t firsts[MOST_WAITING];
    uint32_t ends[MOST_WAITING];
    uint16_t kept[MOST_WAITING];
};

uint64_t jumble_mass_pass_footprint(const jumble_query_list *list, const jumble_text *text,
                                    size_t count)
{
    return 2 * jumble_balance_footprint(list, text) + jumble_mass_table_footprint(count) +
           count * (sizeof(jumble_mass_member) + sizeof(jumble_mass_range));
}

jumble_status jumble_mass_pass_open(jumble_mass_pass *pass, const jumble_query_list *list,
                                    const jumble_text *text, jumble_error *error)
{
    *pass = (jumble_mass_pass){
        .list = list, .text = text, .strands = jumble_has_two_strands(list) ? 2 : 1};
    for (unsigned strand = 0; strand < pass->strands; strand++)
        if (!(pass->balances[strand] = jumble_balance_new(list, text, NULL, strand == 1)))
            return JUMBLE_NO_MEMORY(error);
    pass->tile = jumble_allocate(1, sizeof *pass->tile);
    return pass->tile ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

/* Whether a window has only one mass, and can be counted without asking for whom. */
static bool has_one_mass(const jumble_mass_pass *pass)
{
    return pass->strands == 1 && pass->balances[0]->chemistry.set_count == 1;
}

jumble_status jumble_mass_pass_aim(jumble_mass_pass *pass, jumble_mass_member *members,
                                   size_t count, bool lists, jumble_error *error)
{
    jumble_mass_table_free(&pass->table);
    pass->members = members;
    pass->count = count;
    pass->lengths = (jumble_length_range){UINT64_MAX, 0};
    pass->has_terms = false;
    jumble_mass_range *masses = jumble_allocate(count, sizeof *masses);
    if (!masses)
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const jumble_range_query *range = members[i].range;
        masses[i] = jumble_masses_of(jumble_mass_test(pass->list, range));
        jumble_length_range possible =
            jumble_mass_lengths(&pass->balances[0]->chemistry, masses[i]);
        pass->has_terms |= range->term_count > 0 || range->lengths.first > possible.first ||
                           range->lengths.last < possible.last;
        pass->lengths.first = JUMBLE_MIN(pass->lengths.first, range->lengths.first);
        pass->lengths.last = JUMBLE_MAX(pass->lengths.last, range->lengths.last);
    }
    pass->lengths.last = JUMBLE_MIN(pass->lengths.last, JUMBLE_PASS_LONGEST);
    uint64_t look_ups = pass->text->size.symbols;
    bool fits = lists || pass->has_terms || !has_one_mass(pass)
                    ? jumble_table_entries(&pass->table, masses, count, look_ups)
                    : jumble_table_gaps(&pass->table, masses, count, look_ups);
    free(masses);
    return fits ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

static bool meets_terms(const jumble_mass_pass *pass, const jumble_range_query *range, uint64_t hit)
{
    jumble_stretch window = jumble_stretch_of_hit(hit);
    uint64_t length = window.end - window.first;
    uint64_t counts[JUMBLE_RESIDUES];
    if (length < range->lengths.first || length > range->lengths.last)
        return false;
    if (range->term_count > 0)
        jumble_balance_tally(pass->balances[hit & 1], window.first, window.end, counts);
    for (size_t i = 0; i < range->term_count; i++) {
        const jumble_linear_term *term = &pass->list->terms[range->first_term + i];
        int64_t sum = 0;
        for (uint32_t symbol = 0; term->weights && symbol < pass->text->alphabet.size; symbol++)
            sum += (int64_t)counts[symbol] * term->weights[symbol];
        for (uint64_t rest = term->weights ? 0 : *term->members.words; rest; rest &= rest - 1)
            sum += (int64_t)counts[jumble_lowest_one(rest)];
        jumble_signed_wide scaled = (jumble_signed_wide)sum * term->divisor;
        if ((term->has_least && scaled < jumble_line_at(&term->least, length)) ||
            (term->has_most && scaled > jumble_line_at(&term->most, length)))
            return false;
    }
    return true;
}

/* Gives a window to the members of some entries that ask for its mass. */
static void offer(const jumble_mass_pass *pass, const jumble_mass_entry *entry,
                  const jumble_mass_entry *end, int64_t mass, uint64_t hit)
{
    for (; entry < end; entry++) {
        if ((uint64_t)(mass - entry->masses.least) >
            (uint64_t)(entry->masses.most - entry->masses.least))
            continue;
        jumble_mass_member *member = &pass->members[entry->range];
        if (member->last == hit / 2 || (pass->has_terms && !meets_terms(pass, member->range, hit)))
            continue;
        member->last = hit / 2;
        if (member->windows < member->room)
            member->hits[member->windows] = hit;
        member->windows++;
    }
}

/* The tables outgrow the nearest caches. So each step is taken for all the waiting windows before
 * the next, and the processor fetches for many of them at once. */
static void look_up_waiting(jumble_mass_pass *pass)
{
    struct jumble_mass_tile *tile = pass->tile;
    const jumble_mass_table table = pass->table; /* a copy stays in registers */
    size_t count = tile->waiting;
    size_t kept = 0;
    pass->weighed += count;
    tile->waiting = 0;
    if (table.gaps) {
        jumble_table_count(&pass->table, tile->masses, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t *firsts = table.firsts + jumble_bucket_of(&table, tile->masses[i]);
        tile->firsts[i] = firsts[0];
        tile->ends[i] = firsts[1];
    }
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(table.entries + tile->firsts[i]);
        tile->kept[kept] = (uint16_t)i;
        kept += tile->firsts[i] < tile->ends[i];
    }
    for (const uint16_t *i = tile->kept; i < tile->kept + kept; i++)
        offer(pass, table.entries + tile->firsts[*i], table.entries + tile->ends[*i],
              tile->masses[*i], tile->hits[*i]);
}

/* Without an enzyme, where each window has one mass. A start's windows within the table's hull lie
 * between two ends that only move forward. */
static void weigh_plainly(jumble_mass_pass *pass)
{
    struct jumble_mass_tile *tile = pass->tile;
    const jumble_area area = tile->area;
    const jumble_mass_range hull = pass->table.hull;
    const int64_t *sums = tile->sums[0];
    uint64_t first = 0;
    uint64_t end = 0;
    for (uint64_t at = 0; at < area.end_start - area.first_start; at++) {
        int64_t base = sums[at] - pass->balances[0]->chemistry.constant;
        uint64_t limit = JUMBLE_MIN(at + area.last_length, area.end - area.first_start);
        first = JUMBLE_MAX(first, at + area.first_length);
        while (first <= limit && sums[first] - base < hull.least)
            first++;
        end = JUMBLE_MAX(end, first);
        while (end <= limit && sums[end] - base <= hull.most)
            end++;
        int64_t *restrict masses = tile->masses + tile->waiting;
        uint64_t *restrict hits = tile->hits + tile->waiting;
        uint64_t hit = jumble_pack_hit(area.first_start + at, first - at, false);
        for (uint64_t i = 0; i < end - first; i++)
            masses[i] = sums[first + i] - base;
        for (uint64_t i = 0; !pass->table.gaps && i < end - first; i++)
            hits[i] = hit + 2 * i;
        if ((tile->waiting += end - first) >= ENOUGH_WAITING)
            look_up_waiting(pass);
    }
}

/* The windows of one start on one strand, as they grow. */
struct growth {
    const jumble_balance *balance;
    const int64_t *sums; /* by the length */
    uint64_t start;
    uint64_t end; /* of the window in hand, or UINT64_MAX after the last */
    uint64_t last_end;
    bool needs_site;
    uint64_t counted; /* the length that the counts are of */
    uint64_t counts[JUMBLE_RESIDUES];
};

/* Moves on to the first window that ends at `end` or later, and is not too heavy. */
static inline void grow(const jumble_mass_pass *pass, struct growth *growth, uint64_t end)
{
    const jumble_balance *balance = growth->balance;
    const jumble_chemistry *chemistry = &balance->chemistry;
    growth->end = UINT64_MAX;
    if (end > growth->last_end)
        return;
    if (growth->needs_site) {
        end = jumble_site_from(balance, end, growth->last_end);
        if (end == growth->last_end && !jumble_is_site(balance, pass->tile->run, end))
            return;
    }
    int64_t mass = growth->sums[end - growth->start] - *growth->sums + chemistry->constant;
    if (mass + chemistry->least_shift <= pass->table.hull.most)
        growth->end = end;
}

static void begin_growth(const jumble_mass_pass *pass, struct growth *growth, unsigned strand,
                         uint64_t start)
{
    const struct jumble_mass_tile *tile = pass->tile;
    const jumble_balance *balance = growth->balance = pass->balances[strand];
    const jumble_chemistry *chemistry = &balance->chemistry;
    bool is_site = !chemistry->has_enzyme || jumble_is_site(balance, tile->run, start);
    growth->end = UINT64_MAX;
    if (!is_site && !chemistry->is_semi)
        return;
    growth->sums = tile->sums[strand] + (start - tile->area.first_start);
    growth->start = start;
    growth->last_end = JUMBLE_MIN(start + tile->area.last_length, tile->area.end);
    growth->needs_site = chemistry->has_enzyme && (!is_site || !chemistry->is_semi);
    growth->counted = 0;
    if (chemistry->has_enzyme)
        growth->last_end = jumble_site_after(balance, start, chemistry->missed, growth->last_end);
    if (chemistry->set_count > 1)
        memset(growth->counts, 0, sizeof growth->counts);
    grow(pass, growth, start + tile->area.first_length);
}

/* The window in hand waits once for each set of shifts that it can have. */
static void add_window(jumble_mass_pass *pass, struct growth *growth)
{
    struct jumble_mass_tile *tile = pass->tile;
    const jumble_chemistry *chemistry = &growth->balance->chemistry;
    const uint8_t *symbols = tile->symbols + (growth->start - tile->area.first_start);
    bool reverse = growth->balance->reverse;
    uint64_t length = growth->end - growth->start;
    int64_t plain = growth->sums[length] - *growth->sums + chemistry->constant;
    for (; chemistry->set_count > 1 && growth->counted < length; growth->counted++)
        growth->counts[reverse ? jumble_complement(symbols[growth->counted])
                               : symbols[growth->counted]]++;
    for (const jumble_shift_set *set = chemistry->sets;
         set < chemistry->sets + chemistry->set_count; set++) {
        int64_t mass = tile->masses[tile->waiting] = plain + set->shift;
        tile->hits[tile->waiting] = jumble_pack_hit(growth->start, length, reverse);
        tile->waiting += (mass >= pass->table.hull.least) & (mass <= pass->table.hull.most) &
                         jumble_shifts_fit(chemistry, set, growth->counts);
    }
    if (tile->waiting >= ENOUGH_WAITING)
        look_up_waiting(pass);
}

/* The strands take turns, so that a window that matches on both is the forward one's. */
static void weigh_start(jumble_mass_pass *pass, uint64_t start)
{
    struct growth growths[2];
    growths[0].end = growths[1].end = UINT64_MAX;
    for (unsigned strand = 0; strand < pass->strands; strand++)
        begin_growth(pass, &growths[strand], strand, start);
    for (struct growth *next; (next = &growths[growths[1].end < growths[0].end])->end < UINT64_MAX;
         grow(pass, next, next->end + 1))
        add_window(pass, next);
}

/* Which of a block's offsets may start a window, on some strand. */
static uint64_t starts_in_block(const jumble_mass_pass *pass, uint64_t offset)
{
    const struct jumble_mass_tile *tile = pass->tile;
    const jumble_chemistry *chemistry = &pass->balances[0]->chemistry;
    uint64_t starts = jumble_bits_between(offset, tile->area.first_start, tile->area.end_start);
    if (!chemistry->has_enzyme || chemistry->is_semi)
        return starts;
    uint64_t sites = jumble_bits_between(offset, tile->run->offset, tile->run->offset + 1);
    for (unsigned strand = 0; strand < pass->strands; strand++)
        sites |= pass->balances[strand]->sites[offset / 64].bits;
    return starts & sites;
}

static void weigh_tile(jumble_mass_pass *pass)
{
    struct jumble_mass_tile *tile = pass->tile;
    jumble_area area = tile->area;
    uint64_t size = JUMBLE_MIN(area.end, area.end_start - 1 + area.last_length) - area.first_start;
    for (uint64_t at = 0; at < size; at += 64)
        memmove(tile->symbols + at,
                jumble_text_read(pass->text, area.first_start + at, tile->symbols + at), 64);
    for (unsigned strand = 0; strand < pass->strands; strand++) {
        const int64_t *weights = pass->balances[strand]->weights;
        int64_t sum = 0;
        for (uint64_t at = 0; at < size; at++)
            tile->sums[strand][at + 1] = sum += weights[tile->symbols[at]];
    }
    if (has_one_mass(pass) && !pass->balances[0]->chemistry.has_enzyme) {
        weigh_plainly(pass);
        return;
    }
    for (uint64_t offset = area.first_start / 64 * 64; offset < area.end_start; offset += 64)
        for (uint64_t starts = starts_in_block(pass, offset); starts; starts &= starts - 1)
            weigh_start(pass, offset + jumble_lowest_one(starts));
}

/* Gives the members all their windows so far. Returns whether all have one. */
static bool settle(jumble_mass_pass *pass)
{
    look_up_waiting(pass);
    jumble_mass_table *table = &pass->table;
    if (table->gaps)
        jumble_table_add_up(table);
    bool have_all = true;
    for (size_t i = 0; i < pass->count; i++) {
        pass->members[i].windows += table->gaps ? jumble_table_windows(table, i) : 0;
        have_all &= pass->members[i].windows > 0;
    }
    if (table->gaps)
        jumble_table_clear(table);
    return have_all;
}

struct progress {
    const jumble_monitor *monitor;
    uint64_t starts;
    uint64_t next_pause; /* these two count windows and starts */
    uint64_t next_look;  /* at whether all are found */
    bool is_over;
};

static jumble_status weigh_run(jumble_mass_pass *pass, jumble_area area, struct progress *progress,
                               jumble_error *error)
{
    struct jumble_mass_tile *tile = pass->tile;
    /* Few starts of long windows are as much work as many of short ones. */
    uint64_t step = JUMBLE_MIN(TILE, WINDOWS_PER_PAUSE / (area.last_length + 1));
    for (; !jumble_area_is_empty(area) && !progress->is_over; area.first_start += step) {
        tile->area = area;
        tile->area.end_start = JUMBLE_MIN(area.end_start, area.first_start + step);
        weigh_tile(pass);
        progress->starts += tile->area.end_start - area.first_start;
        uint64_t work = pass->weighed + progress->starts;
        if (work >= progress->next_look) {
            progress->next_look = 2 * work;
            progress->is_over = settle(pass);
        }
        if (work < progress->next_pause)
            continue;
        progress->next_pause = work + WINDOWS_PER_PAUSE / 16;
        if (!jumble_proceed(progress->monitor, 0))
            return JUMBLE_STOPPED(error);
    }
    return JUMBLE_OK;
}

jumble_status jumble_mass_pass_run(jumble_mass_pass *pass, const jumble_areas *areas,
                                   bool exhaustive, const jumble_monitor *monitor,
                                   jumble_error *error)
{
    const jumble_text *text = pass->text;
    const jumble_area all = {0, UINT64_MAX, pass->lengths.first, pass->lengths.last,
                             text->size.symbols};
    struct progress progress = {monitor, .next_look = exhaustive ? UINT64_MAX : 16 * pass->count};
    struct jumble_mass_tile *tile = pass->tile;
    pass->weighed = tile->waiting = 0;
    for (size_t i = 0; i < pass->count; i++)
        pass->members[i].windows = pass->members[i].last = 0;
    for (size_t i = 0; i < areas->count; i++) {
        jumble_area area = jumble_area_meet(all, areas->items ? areas->items[i] : all);
        if (jumble_area_is_empty(area))
            continue;
        size_t hint = text->runs[pass->run].offset <= area.first_start ? pass->run : 0;
        pass->run = jumble_text_run_at(text, area.first_start, hint);
        for (tile->run = text->runs + pass->run;
             tile->run < text->runs + text->run_count && tile->run->offset < area.end_start &&
             !progress.is_over;
             tile->run++)
            JUMBLE_TRY(
                weigh_run(pass, jumble_area_in_run(text, area, tile->run), &progress, error));
    }
    settle(pass);
    return JUMBLE_OK;
}

jumble_explanation jumble_mass_pass_explain(const jumble_mass_pass *pass,
                                            const jumble_mass_member *member)
{
    return (jumble_explanation){.route = JUMBLE_ROUTE_PASS,
                                .scanned = pass->weighed,
                                .verified = member->windows,
                                .shared = pass->count};
}

void jumble_mass_pass_free(jumble_mass_pass *pass)
{
    free(pass->tile);
    free(pass->balances[0]);
    free(pass->balances[1]);
    jumble_mass_table_free(&pass->table);
}
