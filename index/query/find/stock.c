#include "query/find/stock.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"
#include "query/count/listed.h"
#include "query/near/teams.h"

#define PER_QUERY (2 * JUMBLE_MAX_LENGTH) /* in a row's first word */
#define FEWEST_QUERIES 4
#define PATIENCE 4
#define MOST_QUERIES ((size_t)1 << 18) /* of a round */
/* The room is a row per four symbols, so that printing it takes longer than the pass that fills it.
 */
#define SYMBOLS_PER_ROW 4
#define LEAST_ROOM ((size_t)1 << 14)
#define MOST_ROOM ((size_t)1 << 22)
/* A caller whose first page is smaller than this is taken to want no more. */
#define FULL_PAGE 2048
#define MOST_GUIDES ((size_t)1 << 18)
#define AHEAD ((size_t)4)   /* rows */
#define BYTES_PER_QUERY 256 /* for the plan, besides its vector's key */

static size_t room_for(const jumble_text *text)
{
    return JUMBLE_MIN(JUMBLE_MAX(text->size.symbols / SYMBOLS_PER_ROW, LEAST_ROOM), MOST_ROOM);
}

uint64_t jumble_stock_footprint(const jumble_text *text, const jumble_query_list *list)
{
    size_t queries = JUMBLE_MIN(jumble_query_list_size(list), MOST_QUERIES);
    if (queries < FEWEST_QUERIES || (list->vector_count == 0 && list->test_count == 0))
        return 0;
    size_t rows = room_for(text) + 2 * queries;
    return 2 * rows * sizeof(uint64_t[2]) + /* sorting takes as much again */
           ((BYTES_PER_QUERY + 2 * text->alphabet.size) * queries << list->scope.both_strands);
}

/* Sorts the rows, and keeps those of the first queries that fit in `room`. */
static void weed(jumble_stock *stock, size_t room)
{
    uint64_t(*rows)[2] = stock->rows;
    size_t kept = 0;
    if (stock->count > 1)
        jumble_sort_rows(*rows, stock->count, 2, 2);
    for (size_t first = 0, end = 0; first < stock->count; first = end) {
        size_t query = rows[first][0] / PER_QUERY;
        while (end < stock->count && rows[end][0] / PER_QUERY == query)
            end++;
        size_t count = end - first;
        if (count > stock->most_each) {
            uint64_t horizon = rows[first + stock->most_each][0];
            count = jumble_rows_below(rows[first], count, 2, horizon);
            stock->horizons[query] = horizon % PER_QUERY;
            stock->has_horizons = true;
        }
        if (kept + count > room) {
            stock->end = stock->first + query;
            break;
        }
        memmove(rows + kept, rows + first, count * sizeof *rows);
        kept += count;
    }
    stock->count = kept;
}

static void make_room(void *context)
{
    jumble_stock *stock = context;
    if (stock->count >= stock->room)
        weed(stock, stock->room / 2);
}

static bool add_row(void *context, size_t query, uint64_t offset, uint64_t length, bool reverse)
{
    jumble_stock *stock = context;
    if (query >= stock->end ||
        (stock->has_horizons && offset >= stock->horizons[query - stock->first]))
        return false;
    if (stock->count == stock->capacity &&
        !jumble_reserve(&stock->rows, &stock->capacity, stock->count + 1, sizeof *stock->rows)) {
        stock->has_failed = true;
        return false;
    }
    stock->rows[stock->count][0] = (query - stock->first) * PER_QUERY + offset;
    stock->rows[stock->count++][1] = 2 * length + reverse;
    return true;
}

static bool take_match(void *stock, size_t query, uint64_t offset, uint64_t length, bool reverse)
{
    make_room(stock);
    return add_row(stock, query, offset, length, reverse);
}

/* A round in the making. */
struct round {
    jumble_stock stock; /* first, so that the functions above take a round too */
    bool *is_listed;    /* per query */
    double cost_each;   /* of searching for a query alone */
};

static void has_listed(void *context, size_t query)
{
    struct round *round = context;
    round->is_listed[query - round->stock.first] = true;
}

/* The ranges of a list that come before a query. */
static size_t ranges_before(const jumble_query_list *list, size_t number)
{
    if (number == jumble_query_list_size(list))
        return list->range_count;
    size_t place = jumble_query_list_place(list, number);
    return place < list->vector_count ? number - place : place - list->vector_count;
}

static jumble_status list_vectors(struct round *round, const jumble_monitor *monitor,
                                  jumble_error *error)
{
    jumble_stock *stock = &round->stock;
    const jumble_query_list *list = stock->toolbox->list;
    size_t range = ranges_before(list, stock->first);
    size_t *numbers = jumble_allocate(stock->end - stock->first, sizeof *numbers);
    jumble_listed_vectors listed = {.toolbox = stock->toolbox,
                                    .first = stock->first - range,
                                    .numbers = numbers,
                                    .make_room = make_room,
                                    .taker = {add_row, round},
                                    .explanations = stock->work,
                                    .has_listed = has_listed};
    if (!numbers)
        return JUMBLE_NO_MEMORY(error);
    for (size_t query = stock->first; query < stock->end; query++) {
        if (range < list->range_count && list->ranges[range].number == query)
            range++;
        else
            numbers[listed.count++] = query;
    }
    listed.most_cost = round->cost_each * (double)listed.count;
    jumble_status status =
        listed.count < FEWEST_QUERIES ? JUMBLE_OK : jumble_list_vectors(&listed, monitor, error);
    free(numbers);
    return status;
}

static jumble_status list_near(struct round *round, const jumble_monitor *monitor,
                               jumble_error *error)
{
    jumble_stock *stock = &round->stock;
    const jumble_query_list *list = stock->toolbox->list;
    jumble_teams teams;
    jumble_status status = jumble_teams_form(&teams, list, ranges_before(list, stock->first),
                                             ranges_before(list, stock->end))
                               ? JUMBLE_OK
                               : JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; status == JUMBLE_OK && i < teams.count; i++) {
        const jumble_team *team = &teams.items[i];
        if (list->ranges[team->mates->range].number >= stock->end ||
            jumble_team_cost(stock->toolbox, team) > round->cost_each * (double)team->count)
            continue;
        status = jumble_team_list(stock->toolbox, team, &(jumble_taker){take_match, round},
                                  stock->work, monitor, error);
        for (size_t mate = 0; mate < team->count; mate++)
            has_listed(round, list->ranges[team->mates[mate].range].number);
    }
    jumble_teams_free(&teams);
    return status;
}

static bool make_guide(jumble_stock *stock)
{
    const jumble_text *text = stock->toolbox->text;
    while (text->size.symbols >> stock->guide_shift > JUMBLE_MIN(2 * text->run_count, MOST_GUIDES))
        stock->guide_shift++;
    size_t count = (text->size.symbols >> stock->guide_shift) + 1;
    stock->guide = jumble_allocate(count, sizeof *stock->guide);
    for (size_t i = 1; stock->guide && i < count; i++)
        stock->guide[i] = jumble_text_run_at(text, i << stock->guide_shift, stock->guide[i - 1]);
    return stock->guide != NULL;
}

static jumble_status fill_round(struct round *round, const jumble_monitor *monitor,
                                jumble_error *error)
{
    jumble_stock *stock = &round->stock;
    size_t queries = stock->end - stock->first;
    free(stock->horizons);
    stock->horizons = jumble_allocate(queries, sizeof *stock->horizons);
    if (!stock->horizons || !(round->is_listed = jumble_allocate(queries, sizeof(bool))))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < queries; i++)
        stock->horizons[i] = JUMBLE_NO_HORIZON;
    JUMBLE_TRY(list_vectors(round, monitor, error));
    JUMBLE_TRY(list_near(round, monitor, error));
    if (stock->count > 0)
        stock->patience = INFINITY;
    if (stock->has_failed || (stock->count > 0 && !stock->guide && !make_guide(stock)))
        return JUMBLE_NO_MEMORY(error);
    weed(stock, SIZE_MAX);
    for (size_t i = 0; i < queries; i++)
        stock->horizons[i] = round->is_listed[i] ? stock->horizons[i] : 0;
    /* The next round should about fill the room. */
    double filled = (double)stock->count / (double)stock->room;
    stock->span = (size_t)((double)(stock->end - stock->first) / fmax(filled / 0.75, 0.125));
    stock->span = JUMBLE_MIN(JUMBLE_MAX(stock->span, FEWEST_QUERIES), MOST_QUERIES);
    return JUMBLE_OK;
}

static jumble_status begin_round(jumble_stock *stock, size_t query, size_t wanted,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    size_t rest = jumble_query_list_size(stock->toolbox->list) - query;
    bool wants_few = wanted < FULL_PAGE && !stock->wants_all;
    stock->room = room_for(stock->toolbox->text);
    /* A window may have a row for each strand. */
    stock->most_each = wants_few ? 2 * wanted : stock->room / 2;
    stock->first = query;
    stock->end = query + JUMBLE_MIN(rest, stock->span ? stock->span : MOST_QUERIES);
    stock->count = 0;
    stock->has_failed = stock->has_horizons = false;
    stock->patience = PATIENCE * stock->spent;
    struct round round = {*stock, NULL, stock->spent / (double)stock->searched};
    jumble_status status = fill_round(&round, monitor, error);
    *stock = round.stock;
    stock->end = status == JUMBLE_OK ? stock->end : stock->first;
    free(round.is_listed);
    return status;
}

/* A caller may stop at a query's first matches, and its search may then cost next to nothing. So
 * queries share only once some have shown what they cost alone. If that is too little, it is
 * considered again as they go on. */
static bool is_due(const jumble_stock *stock, size_t query)
{
    const jumble_toolbox *toolbox = stock->toolbox;
    return jumble_query_list_size(toolbox->list) - query >= FEWEST_QUERIES &&
           query >= stock->first &&
           stock->spent > JUMBLE_NS_PASS_PRINTS * (double)toolbox->text->size.symbols &&
           (query >= stock->end || stock->spent > stock->patience);
}

static void note_cost(jumble_stock *stock, size_t query)
{
    const jumble_toolbox *toolbox = stock->toolbox;
    const jumble_explanation *work = &stock->work[query];
    bool is_vector = jumble_query_list_place(toolbox->list, query) < toolbox->list->vector_count;
    bool slides = is_vector && !jumble_text_is_planar(toolbox->text) &&
                  !jumble_index_has(toolbox->index, JUMBLE_PART_FINGERPRINTS);
    double per_block = slides ? 64 * JUMBLE_NS_SLIDE : JUMBLE_NS_SCAN_BLOCK * (is_vector ? 1 : 4);
    stock->spent +=
        ((double)work->scanned * per_block + (double)work->probed * JUMBLE_NS_PROBE) / 64;
    stock->searched++;
}

jumble_status jumble_stock_take(jumble_stock *stock, size_t query, size_t wanted,
                                const jumble_monitor *monitor, jumble_stocked *part,
                                jumble_error *error)
{
    *part = (jumble_stocked){0};
    if (stock->alone > 0)
        note_cost(stock, stock->alone - 1);
    stock->alone = 0;
    if (is_due(stock, query))
        JUMBLE_TRY(begin_round(stock, query, wanted, monitor, error));
    if (query >= stock->first && query < stock->end)
        part->horizon = stock->horizons[query - stock->first];
    stock->alone = part->horizon == 0 ? query + 1 : 0;
    if (part->horizon == 0 || stock->count == 0)
        return JUMBLE_OK;
    uint64_t key = (query - stock->first) * PER_QUERY;
    size_t first = jumble_rows_below(*stock->rows, stock->count, 2, key);
    size_t end = first;
    while (end < stock->count && stock->rows[end][0] < key + PER_QUERY)
        end++;
    part->next = (const uint64_t(*)[2])stock->rows + first;
    part->end = part->next + (end - first);
    return JUMBLE_OK;
}

/* Each row leads to a guide, a run and a record that are in no cache. So each of these is asked for
 * some rows ahead, by which time the one before has come. */
static void fetch_ahead(const jumble_stock *stock, const uint64_t (*row)[2])
{
    const jumble_text *text = stock->toolbox->text;
    if ((size_t)(*row - *stock->rows) / 2 + 3 * AHEAD >= stock->count)
        return;
    const size_t *guides[3];
    for (size_t i = 0; i < 3; i++)
        guides[i] =
            &stock->guide[jumble_stocked_offset(row[(i + 1) * AHEAD]) >> stock->guide_shift];
    __builtin_prefetch(guides[2]);
    __builtin_prefetch(&text->runs[*guides[1]]);
    __builtin_prefetch(&text->runs[*guides[1] + 1]);
    __builtin_prefetch(&text->records[text->runs[*guides[0]].record]);
}

void jumble_stock_fill(const jumble_stock *stock, jumble_stocked *part, jumble_page *page)
{
    while (part->next != part->end && page->count < page->capacity) {
        fetch_ahead(stock, part->next);
        const uint64_t *row = *part->next++;
        uint64_t offset = jumble_stocked_offset(row);
        size_t run = stock->guide[offset >> stock->guide_shift];
        jumble_window *window = &page->windows[page->count++];
        *window = jumble_window_at(stock->toolbox->text, &run, offset, row[1] / 2);
        window->reverse = row[1] % 2;
        __builtin_prefetch(jumble_text_record_name(stock->toolbox->text, window->record));
        if (part->next != part->end && (*part->next)[0] == row[0] &&
            (*part->next)[1] / 2 == row[1] / 2)
            part->next++; /* it matches both ways */
    }
}

void jumble_stock_free(jumble_stock *stock)
{
    free(stock->guide);
    free(stock->horizons);
    free(stock->rows);
}
