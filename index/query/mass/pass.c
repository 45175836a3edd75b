#include "query/mass/pass.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/search/toolbox.h"

#define TILE 8192 /* starts */
#define WINDOWS_PER_PAUSE (UINT64_C(1) << 20)

/* The starts in hand, which are of one run, and the symbols that their windows reach. */
struct tile {
    const jumble_run *run;
    jumble_area area;
    uint8_t symbols[TILE + JUMBLE_PASS_LONGEST + 64];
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
    return JUMBLE_OK;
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
    free(pass->in_gaps);
    pass->in_gaps = NULL;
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
                    : jumble_table_gaps(&pass->table, masses, count, look_ups) &&
                          (pass->in_gaps =
                               jumble_allocate(pass->table.edge_count + 1, sizeof *pass->in_gaps));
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

/* Gives a window to the members that ask for its mass, which lies within the table's hull. */
static inline void offer(const jumble_mass_pass *pass, const jumble_mass_table *table, int64_t mass,
                         uint64_t hit)
{
    const uint32_t *firsts = table->firsts + jumble_bucket_of(table, mass);
    for (uint32_t i = firsts[0], end = firsts[1]; i < end; i++) {
        const jumble_mass_entry *entry = &table->entries[i];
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

/* Without an enzyme, where each window has one mass. */
static inline __attribute__((always_inline)) void
weigh_plainly(jumble_mass_pass *pass, const struct tile *tile, uint64_t *restrict in_gaps)
{
    const jumble_balance *balance = pass->balances[0];
    const jumble_mass_table table = pass->table; /* a copy stays in registers */
    const jumble_area area = tile->area;
    const int64_t *weights = balance->weights;
    int64_t first = balance->chemistry.constant; /* the mass of the first length less one */
    uint64_t weighed = 0;
    for (uint64_t i = 0; i + 1 < area.first_length; i++)
        first += weights[tile->symbols[i]];
    for (uint64_t start = area.first_start; start < area.end_start; start++) {
        const uint8_t *symbols = tile->symbols + (start - area.first_start);
        uint64_t last = JUMBLE_MIN(area.last_length, area.end - start);
        uint64_t length = area.first_length;
        for (int64_t mass = first;
             length <= last && (mass += weights[symbols[length - 1]]) <= table.hull.most;
             length++) {
            if (mass < table.hull.least)
                continue;
            if (in_gaps)
                in_gaps[jumble_gap_of(&table, mass)]++;
            else
                offer(pass, &table, mass, jumble_pack_hit(start, length, false));
        }
        weighed += length - area.first_length;
        first += weights[symbols[area.first_length - 1]] - weights[*symbols];
    }
    pass->weighed += weighed;
}

/* The windows of one start on one strand, as they grow. */
struct growth {
    uint64_t last_end; /* 0 once they are too heavy */
    bool needs_site;
    int64_t mass;
    uint64_t counts[JUMBLE_RESIDUES];
};

static void begin_growth(struct growth *growth, const jumble_balance *balance,
                         const struct tile *tile, uint64_t start)
{
    const jumble_chemistry *chemistry = &balance->chemistry;
    bool is_site = !chemistry->has_enzyme || jumble_is_site(balance, tile->run, start);
    growth->last_end = 0;
    if (!is_site && !chemistry->is_semi)
        return;
    growth->last_end = JUMBLE_MIN(start + tile->area.last_length, tile->area.end);
    growth->needs_site = chemistry->has_enzyme && (!is_site || !chemistry->is_semi);
    growth->mass = chemistry->constant;
    if (chemistry->has_enzyme)
        growth->last_end = jumble_site_after(balance, start, chemistry->missed, growth->last_end);
    if (chemistry->set_count > 1)
        memset(growth->counts, 0, sizeof growth->counts);
}

static void offer_shifted(jumble_mass_pass *pass, const struct growth *growth, uint64_t hit)
{
    const jumble_chemistry *chemistry = &pass->balances[0]->chemistry;
    const jumble_mass_table *table = &pass->table;
    for (const jumble_shift_set *set = chemistry->sets;
         set < chemistry->sets + chemistry->set_count; set++) {
        int64_t mass = growth->mass + set->shift;
        if (mass < table->hull.least || mass > table->hull.most)
            continue;
        if (pass->in_gaps)
            pass->in_gaps[jumble_gap_of(table, mass)]++;
        else if (jumble_shifts_fit(chemistry, set, growth->counts))
            offer(pass, table, mass, hit);
    }
}

/* The strands take turns, so that a window that matches on both is the forward one's. */
static void weigh_start(jumble_mass_pass *pass, const struct tile *tile, uint64_t start)
{
    const jumble_chemistry *chemistry = &pass->balances[0]->chemistry;
    const uint8_t *symbols = tile->symbols + (start - tile->area.first_start);
    int64_t heaviest = pass->table.hull.most - chemistry->least_shift;
    struct growth growths[2];
    growths[1].last_end = 0;
    for (unsigned strand = 0; strand < pass->strands; strand++)
        begin_growth(&growths[strand], pass->balances[strand], tile, start);
    for (uint64_t end = start + 1; end <= JUMBLE_MAX(growths[0].last_end, growths[1].last_end);
         end++, symbols++) {
        for (unsigned strand = 0; strand < pass->strands; strand++) {
            const jumble_balance *balance = pass->balances[strand];
            struct growth *growth = &growths[strand];
            if (end > growth->last_end || (growth->mass += balance->weights[*symbols]) > heaviest) {
                growth->last_end = 0;
                continue;
            }
            if (chemistry->set_count > 1)
                growth->counts[strand ? jumble_complement(*symbols) : *symbols]++;
            if (end - start < tile->area.first_length ||
                (growth->needs_site && !jumble_is_site(balance, tile->run, end)))
                continue;
            pass->weighed++;
            offer_shifted(pass, growth, jumble_pack_hit(start, end - start, strand));
        }
    }
}

/* Which of a block's offsets may start a window, on some strand. */
static uint64_t starts_in_block(const jumble_mass_pass *pass, const struct tile *tile,
                                uint64_t offset)
{
    const jumble_chemistry *chemistry = &pass->balances[0]->chemistry;
    uint64_t starts = jumble_bits_between(offset, tile->area.first_start, tile->area.end_start);
    if (!chemistry->has_enzyme || chemistry->is_semi)
        return starts;
    uint64_t sites = jumble_bits_between(offset, tile->run->offset, tile->run->offset + 1);
    for (unsigned strand = 0; strand < pass->strands; strand++)
        sites |= pass->balances[strand]->sites[offset / 64].bits;
    return starts & sites;
}

static void weigh_tile(jumble_mass_pass *pass, struct tile *tile)
{
    jumble_area area = tile->area;
    uint64_t end = JUMBLE_MIN(area.end, area.end_start - 1 + area.last_length);
    for (uint64_t offset = area.first_start; offset < end; offset += 64) {
        uint8_t room[64];
        memcpy(tile->symbols + (offset - area.first_start),
               jumble_text_read(pass->text, offset, room), sizeof room);
    }
    if (has_one_mass(pass) && !pass->balances[0]->chemistry.has_enzyme) {
        if (pass->in_gaps)
            weigh_plainly(pass, tile, pass->in_gaps);
        else
            weigh_plainly(pass, tile, NULL);
        return;
    }
    for (uint64_t offset = area.first_start / 64 * 64; offset < area.end_start; offset += 64)
        for (uint64_t starts = starts_in_block(pass, tile, offset); starts; starts &= starts - 1)
            weigh_start(pass, tile, offset + jumble_lowest_one(starts));
}

/* Moves the gaps' windows to the members. Returns whether all have one. */
static bool settle(jumble_mass_pass *pass)
{
    uint64_t *in_gaps = pass->in_gaps;
    for (size_t gap = 1; in_gaps && gap <= pass->table.edge_count; gap++)
        in_gaps[gap] += in_gaps[gap - 1];
    bool have_all = true;
    for (size_t i = 0; i < pass->count; i++) {
        if (in_gaps)
            pass->members[i].windows +=
                in_gaps[pass->table.gaps[i][1] - 1] - in_gaps[pass->table.gaps[i][0] - 1];
        have_all &= pass->members[i].windows > 0;
    }
    if (in_gaps)
        memset(in_gaps, 0, (pass->table.edge_count + 1) * sizeof *in_gaps);
    return have_all;
}

struct progress {
    const jumble_monitor *monitor;
    uint64_t starts;
    uint64_t next_pause; /* these two count windows and starts */
    uint64_t next_look;  /* at whether all are found */
    bool is_over;
};

static jumble_status weigh_run(jumble_mass_pass *pass, struct tile *tile, jumble_area area,
                               struct progress *progress, jumble_error *error)
{
    /* Few starts of long windows are as much work as many of short ones. */
    uint64_t step = JUMBLE_MIN(TILE, WINDOWS_PER_PAUSE / (area.last_length + 1));
    for (; !jumble_area_is_empty(area) && !progress->is_over; area.first_start += step) {
        tile->area = area;
        tile->area.end_start = JUMBLE_MIN(area.end_start, area.first_start + step);
        weigh_tile(pass, tile);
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
    struct tile tile;
    pass->weighed = 0;
    for (size_t i = 0; i < pass->count; i++)
        pass->members[i].windows = pass->members[i].last = 0;
    for (size_t i = 0; i < areas->count; i++) {
        jumble_area area = jumble_area_meet(all, areas->items ? areas->items[i] : all);
        if (jumble_area_is_empty(area))
            continue;
        size_t hint = text->runs[pass->run].offset <= area.first_start ? pass->run : 0;
        pass->run = jumble_text_run_at(text, area.first_start, hint);
        for (tile.run = text->runs + pass->run;
             tile.run < text->runs + text->run_count && tile.run->offset < area.end_start &&
             !progress.is_over;
             tile.run++)
            JUMBLE_TRY(
                weigh_run(pass, &tile, jumble_area_in_run(text, area, tile.run), &progress, error));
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
    free(pass->balances[0]);
    free(pass->balances[1]);
    free(pass->in_gaps);
    jumble_mass_table_free(&pass->table);
}
