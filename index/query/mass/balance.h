/* A balance is a chemistry made ready for one text and strand. It weighs stretches of offsets, and
 * knows where the enzyme cuts.
 *
 * A site lies between two positions. Inside a run it is a bit at the offset of the second. The
 * ends of a run share their offsets with its neighbours, so they are judged when they are asked
 * about, by what lies beyond them in the record. */
#ifndef JUMBLE_QUERY_MASS_BALANCE_H
#define JUMBLE_QUERY_MASS_BALANCE_H

#include "query/language/masses.h"
#include "text/area.h"

typedef struct jumble_site_word {
    uint64_t bits;
    uint64_t before; /* the ones of earlier words */
} jumble_site_word;

/* It is one block of memory, and immutable. */
typedef struct jumble_balance {
    const jumble_text *text;
    const jumble_text *source;
    bool reverse;
    /* As they apply to the symbols of the forward strand. */
    int64_t weights[JUMBLE_RESIDUES];
    jumble_enzyme enzyme;
    jumble_chemistry chemistry;
    jumble_site_word sites[]; /* [symbols / 64 + 1] if there is an enzyme */
} jumble_balance;

uint64_t jumble_balance_footprint(const jumble_query_list *list, const jumble_text *text);
/* `source` is the text that `text` is an excerpt of, with the same records, or else NULL. Gives
 * NULL if memory is short. Release it with free(). */
jumble_balance *jumble_balance_new(const jumble_query_list *list, const jumble_text *text,
                                   const jumble_text *source, bool reverse);

/* The sum of the weights between two offsets, without the chemistry's constant. */
int64_t jumble_balance_weigh(const jumble_balance *balance, uint64_t first, uint64_t end);
/* The counts between two offsets, as the balance's strand has them. */
void jumble_balance_tally(const jumble_balance *balance, uint64_t first, uint64_t end,
                          uint64_t counts[JUMBLE_RESIDUES]);

static inline bool jumble_is_inner_site(const jumble_balance *balance, uint64_t offset)
{
    return balance->sites[offset / 64].bits >> offset % 64 & 1;
}

/* The inner sites before an offset. */
static inline uint64_t jumble_sites_before(const jumble_balance *balance, uint64_t offset)
{
    const jumble_site_word *word = &balance->sites[offset / 64];
    return word->before + jumble_popcount(word->bits & jumble_low_mask(offset % 64));
}

bool jumble_is_outer_site(const jumble_balance *balance, const jumble_run *run, bool is_end);

/* Whether a fragment may start or end at an offset, which lies in a run or at its end. */
static inline bool jumble_is_site(const jumble_balance *balance, const jumble_run *run,
                                  uint64_t offset)
{
    return offset == run->offset || offset == run->offset + run->length
               ? jumble_is_outer_site(balance, run, offset != run->offset)
               : jumble_is_inner_site(balance, offset);
}

/* The first site after an offset, once `skipped` are passed over, or else `limit`. Both offsets are
 * of one run. It takes the logarithm of the distance. */
uint64_t jumble_site_after(const jumble_balance *balance, uint64_t offset, uint64_t skipped,
                           uint64_t limit);

/* The first site at an offset or after it, or else `limit`, which is not before it. */
static inline uint64_t jumble_site_from(const jumble_balance *balance, uint64_t offset,
                                        uint64_t limit)
{
    uint64_t near = balance->sites[offset / 64].bits >> offset % 64;
    return near ? JUMBLE_MIN(offset + jumble_lowest_one(near), limit)
                : jumble_site_after(balance, offset, 0, limit);
}

#endif
