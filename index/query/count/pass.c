/* One pass over the text per length, for all the vectors of that length.
 *
 * The text is taken a tile at a time. A tile's prefix fingerprints (pass_print.h) are summed once
 * for all the lengths of a pass. A window whose fingerprint gets through its length's filter
 * (pass_filter.h) is tallied, and looked up by its exact key. */
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "query/count/batch.h"
#include "query/count/pass_print.h"
#include "text/runs.h"

#define GROUP 4096
#define TILE_ROOM                                                                                  \
    (JUMBLE_PASS_TILE + JUMBLE_PASS_SPAN + 192) /* the planes miss each other's sets */

#define HITS_PER_CHECK 256
#define TEAM 64 /* groups whose tables stay in the second-level cache together */
#define KEY_WORDS 1024

/* The fingerprints of consecutive prefixes: whole, and by lane. */
struct prints {
    _Alignas(64) uint8_t lanes[JUMBLE_SIEVE_LANES][TILE_ROOM];
    uint32_t whole[TILE_ROOM];
};

/* A window that has passed a filter. Hits of many groups are checked together, in stages, so that
 * their cache misses overlap. */
struct hit {
    uint32_t start; /* from the tile's offset */
    uint32_t group; /* of the pass */
};

struct tile {
    struct prints starts;
    struct prints ends;
    jumble_workload *workload;
    const jumble_pass *pass;
    uint64_t offset;
    uint64_t least_length;
    size_t run; /* that holds the offset */
    size_t hit_count;
    struct hit hits[HITS_PER_CHECK + GROUP + 1];
    struct hit kept[HITS_PER_CHECK + GROUP + 1];
    uint32_t places[GROUP];
    uint32_t marked[GROUP];
    uint64_t keys[KEY_WORDS];
    uint64_t verified[JUMBLE_PASS_SPAN + 1];
};

/* Past the text's end, what is there stays: such windows fail the check of their run. */
static void sum_prints(const jumble_workload *workload, uint64_t offset, size_t count,
                       struct prints *restrict prints)
{
    const jumble_text *text = workload->text;
    uint64_t before[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, 0, offset, before);
    uint32_t print = jumble_print_of(workload->weight, before, text->alphabet.size);
    count = JUMBLE_MIN(count, text->size.symbols - offset + 1);
    for (size_t at = 0; at < count; at += 64) {
        uint8_t room[64];
        const uint8_t *symbols = jumble_text_read(text, offset + at, room);
        for (size_t i = 0; i < 64; i++) {
            prints->whole[at + i] = print;
            print = jumble_print_add(print, workload->weight[symbols[i]]);
        }
    }
    for (size_t i = 0; i < count; i++)
        for (unsigned lane = 0; lane < JUMBLE_SIEVE_LANES; lane++)
            prints->lanes[lane][i] = (uint8_t)(prints->whole[i] >> 8 * lane);
}

/* These two add the hits of a group among the GROUP starts from `first` on. */
static void sift_by_map(struct tile *tile, uint32_t number, uint32_t first)
{
    const jumble_length_group *group = tile->pass->groups[number];
    const uint64_t *map = group->filter.first_map;
    unsigned map_bits = group->filter.map_bits;
    const uint32_t *starts = tile->starts.whole + first;
    const uint32_t *ends = tile->ends.whole + first + group->length - tile->least_length;
    for (size_t i = 0; i < GROUP; i++)
        tile->places[i] =
            jumble_first_map_place(map_bits, jumble_print_between(starts[i], ends[i]));
    size_t count = 0;
    for (uint32_t i = 0; i < GROUP; i++) {
        tile->marked[count] = i;
        count += jumble_map_has(map, tile->places[i]);
    }
    for (size_t i = 0; i < count; i++)
        tile->hits[tile->hit_count++] = (struct hit){first + tile->marked[i], number};
}

static void sift_by_sieves(struct tile *tile, uint32_t number, uint32_t first)
{
    const jumble_length_group *group = tile->pass->groups[number];
    if (number + 1 < tile->pass->group_count)
        jumble_prefetch(tile->pass->groups[number + 1]->filter.sieves, 0,
                        sizeof(jumble_sieve) / 64);
    jumble_group found;
    tile->workload->text->kernels->sieve(
        group->filter.sieves, group->filter.sieve_count, tile->starts.lanes[0] + first,
        tile->ends.lanes[0] + first + group->length - tile->least_length, TILE_ROOM, &found);
    struct hit *hit = tile->hits + tile->hit_count;
    for (uint64_t blocks = found.blocks; blocks;) { /* one loop, so one misprediction */
        unsigned block = jumble_lowest_one(blocks);
        uint64_t rest = found.starts[block];
        *hit++ = (struct hit){first + 64 * block + jumble_lowest_one(rest), number};
        found.starts[block] = rest &= rest - 1;
        blocks &= blocks - (rest == 0);
    }
    tile->hit_count = (size_t)(hit - tile->hits);
}

static bool is_in_a_run(const struct tile *tile, uint64_t at, uint64_t length)
{
    const jumble_text *text = tile->workload->text;
    const jumble_run *run = &text->runs[tile->run];
    if (at >= run->offset + run->length)
        run = &text->runs[jumble_text_run_at(text, at, tile->run)];
    return at - run->offset < jumble_run_windows(text, run, length);
}

static void retire(const jumble_workload *workload, jumble_length_group *group, size_t open)
{
    jumble_pass_filter_retire(&group->filter,
                              jumble_print_of(workload->weight, jumble_open_counts(workload, open),
                                              workload->text->alphabet.size));
    __atomic_fetch_sub(&group->unfound, 1, __ATOMIC_RELAXED);
}

/* `found` is a slot's values. */
static void credit(const struct tile *tile, jumble_length_group *group, uint64_t *found)
{
    if (found[0] && tile->workload->answers.windows)
        __atomic_fetch_add(&found[1], 1, __ATOMIC_RELAXED);
    else if (found[0] && !__atomic_load_n(&found[1], __ATOMIC_RELAXED) &&
             !__atomic_exchange_n(&found[1], 1, __ATOMIC_RELAXED))
        retire(tile->workload, group, found[0] - 1);
}

static void check_exactly(struct tile *tile, const struct hit *hits, size_t count, size_t words)
{
    jumble_length_group *const *groups = tile->pass->groups;
    for (size_t i = 0; i < count; i++) {
        const jumble_length_group *group = groups[hits[i].group];
        uint64_t *key = tile->keys + i * words;
        jumble_pack_window(&group->packing, tile->offset + hits[i].start, group->length, key);
        __builtin_prefetch(jumble_table_slot(&group->keys, jumble_table_home(&group->keys, key)));
        tile->verified[hits[i].group]++;
    }
    for (size_t i = 0; i < count; i++) {
        jumble_length_group *group = groups[hits[i].group];
        uint64_t *found = jumble_table_find(&group->keys, tile->keys + i * words);
        if (!tile->workload->take_window)
            credit(tile, group, found);
        else if (found[0])
            tile->workload->take_window(tile->workload->context, found[0] - 1,
                                        tile->offset + hits[i].start);
    }
}

static uint32_t print_of_hit(const struct tile *tile, struct hit hit)
{
    uint64_t length = tile->pass->groups[hit.group]->length;
    return jumble_print_between(tile->starts.whole[hit.start],
                                tile->ends.whole[hit.start + length - tile->least_length]);
}

static void check_hits(struct tile *tile)
{
    jumble_length_group *const *groups = tile->pass->groups;
    size_t kept = 0;
    for (size_t i = 0; i < tile->hit_count; i++)
        jumble_fetch_second_map(&groups[tile->hits[i].group]->filter,
                                print_of_hit(tile, tile->hits[i]));
    for (size_t i = 0; i < tile->hit_count; i++) {
        struct hit hit = tile->kept[kept] = tile->hits[i];
        const jumble_length_group *group = groups[hit.group];
        kept += jumble_passes_second_map(&group->filter, print_of_hit(tile, hit));
    }
    for (size_t i = 0; i < kept; i++)
        jumble_fetch_table(&groups[tile->kept[i].group]->filter, print_of_hit(tile, tile->kept[i]));
    size_t inside = 0;
    for (size_t i = 0; i < kept; i++) {
        struct hit hit = tile->hits[inside] = tile->kept[i];
        inside += jumble_passes_table(&groups[hit.group]->filter, print_of_hit(tile, hit)) &&
                  is_in_a_run(tile, tile->offset + hit.start, groups[hit.group]->length);
    }
    size_t words = groups[tile->pass->group_count - 1]->packing.words;
    for (size_t i = 0; i < inside; i += KEY_WORDS / words)
        check_exactly(tile, tile->hits + i, JUMBLE_MIN(inside - i, KEY_WORDS / words), words);
    tile->hit_count = 0;
}

static bool is_open(const jumble_workload *workload, const jumble_length_group *group)
{
    return workload->answers.windows || __atomic_load_n(&group->unfound, __ATOMIC_RELAXED) > 0;
}

static void sift(struct tile *tile, uint32_t number, uint32_t first, bool by_sieves)
{
    const jumble_length_group *group = tile->pass->groups[number];
    if ((group->filter.sieve_count > 0) == by_sieves && is_open(tile->workload, group))
        (by_sieves ? sift_by_sieves : sift_by_map)(tile, number, first);
    if (tile->hit_count >= HITS_PER_CHECK)
        check_hits(tile);
}

/* Sieves are small, so their groups take turns on starts that stay in the first-level cache. A bit
 * map is not, so it takes the whole tile. */
static void pass_tile(struct tile *tile, size_t starts)
{
    size_t groups = tile->pass->group_count;
    for (uint32_t team = 0; team < groups; team += TEAM)
        for (uint32_t first = 0; first < starts; first += GROUP)
            for (uint32_t number = team; number < JUMBLE_MIN(team + TEAM, groups); number++)
                sift(tile, number, first, true);
    for (uint32_t number = 0; number < groups; number++)
        for (uint32_t first = 0; first < starts; first += GROUP)
            sift(tile, number, first, false);
    check_hits(tile);
}

/* Tasks hand tiles on, because the page faults of a new one cost as much as a short task. */
static struct tile *take_tile(jumble_workload *workload)
{
    struct tile *tile = NULL;
    for (size_t i = 0; !tile && i < JUMBLE_COUNT_OF(workload->spare_tiles); i++)
        tile = __atomic_exchange_n(&workload->spare_tiles[i], NULL, __ATOMIC_ACQ_REL);
    if (!tile && (tile = aligned_alloc(_Alignof(struct tile), sizeof *tile)))
        memset(tile, 0, sizeof *tile);
    return tile;
}

jumble_status jumble_pass_run(jumble_workload *workload, const jumble_batch_task *task,
                              const jumble_monitor *monitor)
{
    const jumble_pass *pass = task->pass;
    const jumble_text *text = workload->text;
    struct tile *tile = take_tile(workload);
    if (!tile)
        return JUMBLE_RESOURCE_EXHAUSTED;
    memset(tile->verified, 0, sizeof tile->verified);
    tile->run = 0;
    tile->pass = pass;
    tile->workload = workload;
    tile->least_length = pass->groups[0]->length;
    uint64_t span = pass->groups[pass->group_count - 1]->length - tile->least_length;
    uint64_t end = JUMBLE_MIN(task->first + pass->starts_per_task,
                              text->size.symbols - tile->least_length + 1);
    jumble_status status = JUMBLE_OK;
    for (tile->offset = task->first; tile->offset < end && status == JUMBLE_OK;
         tile->offset += JUMBLE_PASS_TILE) {
        size_t starts = JUMBLE_MIN(end - tile->offset, JUMBLE_PASS_TILE);
        if (jumble_is_copy(text, tile->offset, starts))
            continue;
        bool any = false;
        for (size_t i = 0; i < pass->group_count; i++) {
            if (is_open(workload, pass->groups[i])) {
                __atomic_fetch_add(&pass->groups[i]->scanned, starts, __ATOMIC_RELAXED);
                any = true;
            }
        }
        if (!any)
            break;
        tile->run = jumble_text_run_at(text, tile->offset, tile->run);
        sum_prints(workload, tile->offset, starts, &tile->starts);
        sum_prints(workload, tile->offset + tile->least_length, starts + span, &tile->ends);
        pass_tile(tile, starts);
        status = jumble_proceed(monitor, 0) ? JUMBLE_OK : JUMBLE_CANCELLED;
    }
    for (size_t i = 0; i < pass->group_count; i++)
        __atomic_fetch_add(&pass->groups[i]->verified, tile->verified[i], __ATOMIC_RELAXED);
    for (size_t i = 0; tile && i < JUMBLE_COUNT_OF(workload->spare_tiles); i++)
        tile = __atomic_exchange_n(&workload->spare_tiles[i], tile, __ATOMIC_ACQ_REL);
    free(tile);
    return status;
}
