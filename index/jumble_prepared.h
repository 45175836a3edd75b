/* libjumble: sets that are preprocessed once and then asked many times, and the cover behind them.
 *
 * A prepared structure holds a copy of its sets, and never changes, so any number of threads may
 * ask it at once. It keeps the method that prepared it. A function that fails to prepare one leaves
 * NULL, which the free functions accept. A set has fewer than 2^32 points. In `stats`, a query's
 * `pairs_direct` is the number of its look-ups. Every `monitor` argument may be NULL. */
#ifndef JUMBLE_PREPARED_H
#define JUMBLE_PREPARED_H

#include "jumble_sums.h"

#ifdef __cplusplus
extern "C" {
#endif

/* All zeros asks for the defaults. None of these changes an answer. */
typedef struct jumble_prepare_options {
    jumble_sums_options sums;
    /* The look-ups that the naive method would make in all the queries to come: ask it a few, and
     * scale their `pairs_direct`. JUMBLE_METHOD_AUTO and JUMBLE_METHOD_PRUNE preprocess only as far
     * as that repays. The default stands for very many queries. */
    uint64_t workload;
    /* The bytes for buckets, stored sums and a text's transforms; 1 GiB by default. What does not
     * fit is searched for at each query. */
    uint64_t budget;
    /* The trade-off. A sum that this many pairs reach is popular, and goes to the BSG cover. The
     * others are answered from their pairs. Less takes more preprocessing, for quicker queries.
     * For a membership they are pairs of cells. It is chosen by cost if 0. */
    uint64_t popularity;
    /* Of a membership's cells, rounded down to a power of two. It is chosen by cost if 0. */
    uint64_t side;
} jumble_prepare_options;

/* ---- Online membership in A + B ---- */

typedef struct jumble_membership jumble_membership;

JUMBLE_MUST_CHECK jumble_status jumble_membership_prepare(jumble_set a, jumble_set b,
                                                          const jumble_prepare_options *options,
                                                          jumble_membership **membership,
                                                          jumble_sums_stats *stats,
                                                          jumble_error *error);
/* Fills found[i] with whether point i lies in A + B. A call may take one point or many. */
JUMBLE_MUST_CHECK jumble_status jumble_membership_ask(const jumble_membership *membership,
                                                      jumble_set points,
                                                      const jumble_monitor *monitor, bool *found,
                                                      jumble_sums_stats *stats,
                                                      jumble_error *error);
uint64_t jumble_membership_bytes(const jumble_membership *membership);
void jumble_membership_free(jumble_membership *membership);

/* ---- 3SUM+ on subsets of a universe ---- */

typedef struct jumble_universe jumble_universe;

/* `s0` holds the points that queries will ask for, or is NULL if they are not known. */
JUMBLE_MUST_CHECK jumble_status jumble_universe_prepare(
    jumble_set a0, jumble_set b0, const jumble_set *s0, const jumble_prepare_options *options,
    jumble_universe **universe, jumble_sums_stats *stats, jumble_error *error);
/* Gives the points of S that lie in A + B, sorted and distinct. A point of A outside A0, or of B
 * outside B0, is JUMBLE_INVALID_ARGUMENT, and is blamed. One of S outside S0 is searched for
 * naively. */
JUMBLE_MUST_CHECK jumble_status jumble_universe_threesum(const jumble_universe *universe,
                                                         jumble_set a, jumble_set b, jumble_set s,
                                                         const jumble_monitor *monitor,
                                                         jumble_result *result,
                                                         jumble_sums_stats *stats,
                                                         jumble_error *error);
uint64_t jumble_universe_bytes(const jumble_universe *universe);
void jumble_universe_free(jumble_universe *universe);

/* ---- Weighted stars ---- */

/* Finds stars of four distinct vertices, a centre and three of its neighbours, whose weights add up
 * to `weight`. `vertices` has rows of a vertex and its weight. `edges` has rows of two vertices;
 * their direction, repeats and loops are ignored. A vertex with two weights or with none is
 * JUMBLE_INVALID_ARGUMENT, and is blamed.
 *
 * Gives a row of the centre and the leaves for each of the `limit` least centres that have such a
 * star, or for all if that is 0. Its leaves are the first that fit, in order of weight and then of
 * vertex. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_stars(jumble_set vertices, jumble_set edges,
                                                  int64_t weight, size_t limit,
                                                  const jumble_sums_options *options,
                                                  jumble_result *result, jumble_sums_stats *stats,
                                                  jumble_error *error);

/* ---- Sparse wildcard matching ---- */

/* A text and a pattern are rows of a position and a symbol, or positions alone, whose symbol is 1.
 * A row with symbol 0 is ignored. A position may have several symbols. */
typedef struct jumble_sparse_text jumble_sparse_text;

JUMBLE_MUST_CHECK jumble_status jumble_sparse_text_prepare(jumble_set rows,
                                                           const jumble_prepare_options *options,
                                                           jumble_sparse_text **text,
                                                           jumble_sums_stats *stats,
                                                           jumble_error *error);
/* Gives, in order, each shift t for which the text has (p + t, c) for every row (p, c) of the
 * pattern. A pattern without a symbol, which every shift would match, is JUMBLE_INVALID_ARGUMENT.
 * A shift that matches and overflows is JUMBLE_OUT_OF_RANGE, and a row of the pattern is blamed, as
 * the first operand. */
JUMBLE_MUST_CHECK jumble_status jumble_sparse_text_match(
    const jumble_sparse_text *text, jumble_set pattern, const jumble_monitor *monitor,
    jumble_result *result, jumble_sums_stats *stats, jumble_error *error);
uint64_t jumble_sparse_text_bytes(const jumble_sparse_text *text);
void jumble_sparse_text_free(jumble_sparse_text *text);

/* ---- The BSG cover ---- */

/* Bicliques and points count from 0. A point goes by the first place that it has in its set. */
typedef struct jumble_bsg_cover {
    /* A row per biclique: |Ai|, |Bi|, |Ai + Bi|, and the pairs that it is the first to cover. */
    jumble_result bicliques;
    jumble_result a_members; /* sorted rows of a biclique and a point of A */
    jumble_result b_members;
    jumble_result remainder; /* sorted rows of a point of A and a point of B */
    double alpha;            /* that was given or chosen */
} jumble_bsg_cover;

/* Covers the pairs of A x B whose sum lies in S by bicliques Ai x Bi, but for a remainder of at
 * most alpha |A||B| of them. Alpha is at most 1, and a negative one is chosen. Covers are not
 * unique, so here the method and the seed do change the result. The caller frees the cover, which
 * is harmless after a failure. */
JUMBLE_MUST_CHECK jumble_status jumble_sums_cover(jumble_set a, jumble_set b, jumble_set s,
                                                  double alpha, const jumble_sums_options *options,
                                                  jumble_bsg_cover *cover, jumble_sums_stats *stats,
                                                  jumble_error *error);
void jumble_bsg_cover_free(jumble_bsg_cover *cover);

#ifdef __cplusplus
}
#endif
#endif
