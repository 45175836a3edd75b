#include "query/mass/tile.h"

#include "text/strands.h"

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
void jumble_look_up_waiting(jumble_mass_pass *pass)
{
    struct jumble_mass_tile *tile = pass->tile;
    const jumble_mass_table table = pass->table; /* a copy stays in registers */
    size_t count = tile->waiting;
    size_t kept = 0;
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

/* Of some windows of one start, the first of which is `hit`. Returns how many it has put. */
static inline size_t put_waiting(struct jumble_mass_tile *tile, const jumble_mass_table *table,
                                 const int64_t *sums, size_t count, int64_t base, uint64_t hit)
{
    int64_t *restrict masses = tile->masses + tile->waiting;
    uint64_t *restrict hits = tile->hits + tile->waiting;
    if (table->is_sparse) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            int64_t mass = masses[kept] = sums[i] - base;
            hits[kept] = hit + 2 * i;
            kept += jumble_table_may_hold(table, mass);
        }
        return kept;
    }
    for (size_t i = 0; i < count; i++)
        masses[i] = sums[i] - base;
    for (size_t i = 0; !table->gaps && i < count; i++)
        hits[i] = hit + 2 * i;
    return count;
}

/* Without an enzyme, where each window has one mass. A start's windows within the table's hull lie
 * between two ends that only move forward. */
static void weigh_plainly(jumble_mass_pass *pass)
{
    struct jumble_mass_tile *tile = pass->tile;
    const jumble_area area = tile->area;
    const jumble_mass_table table = pass->table;
    const jumble_mass_range hull = table.hull;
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
        uint64_t hit = jumble_pack_hit(area.first_start + at, first - at, false);
        pass->weighed += end - first;
        tile->waiting += put_waiting(tile, &table, sums + first, end - first, base, hit);
        if (tile->waiting >= JUMBLE_ENOUGH_WAITING)
            jumble_look_up_waiting(pass);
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
    const jumble_mass_table *table = &pass->table;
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
        if (mass >= table->hull.least && mass <= table->hull.most &&
            (!table->is_sparse || jumble_table_may_hold(table, mass)))
            tile->waiting += jumble_shifts_fit(chemistry, set, growth->counts);
    }
    pass->weighed++;
    if (tile->waiting >= JUMBLE_ENOUGH_WAITING)
        jumble_look_up_waiting(pass);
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

void jumble_weigh_tile(jumble_mass_pass *pass)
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
    if (jumble_has_one_mass(pass) && !pass->balances[0]->chemistry.has_enzyme) {
        weigh_plainly(pass);
        return;
    }
    for (uint64_t offset = area.first_start / 64 * 64; offset < area.end_start; offset += 64)
        for (uint64_t starts = starts_in_block(pass, offset); starts; starts &= starts - 1)
            weigh_start(pass, offset + jumble_lowest_one(starts));
}
