/* libjumble: exact histogram ("jumbled") queries on strings.
 *
 * A text is a list of records over an alphabet of d symbols. A window is a non-empty substring of
 * one record that holds no break. A query is a vector of d counts, and matches the windows that
 * hold exactly those counts; or it is a range. Give queries as text (jumble_query.h), or as
 * structs (jumble_types.h).
 *
 * Finished texts and indexes are immutable, so any number of threads may query them. The library
 * has no global state, does no I/O, and never prints or exits. Each *_free accepts NULL. */
#ifndef JUMBLE_H
#define JUMBLE_H

#include "jumble_alphabet.h"
#include "jumble_query.h"
#include "jumble_types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Lets the caller watch and stop long work. `proceed` is called now and then, from any thread of
 * the work, with the fraction done. If it returns false the work ends with JUMBLE_CANCELLED.
 * Every `monitor` argument may be NULL. */
typedef struct jumble_monitor {
    bool (*proceed)(void *context, double done);
    void *context;
} jumble_monitor;

/* The instruction set that the inner loops use here: "avx512", "avx2", "neon" or "portable". The
 * variable JUMBLE_SIMD may name a lesser one. */
const char *jumble_simd_name(void);

/* ---- Texts ---- */

typedef struct jumble_text jumble_text;

#define JUMBLE_MAX_LENGTH (UINT64_C(1) << 36) /* positions in all the records of one text */

typedef struct jumble_text_size {
    uint64_t records;
    uint64_t length;  /* positions, breaks included */
    uint64_t symbols; /* positions that are not breaks */
} jumble_text_size;

/* What a text keeps besides its symbols. No search needs them, so each is saved by itself. */
typedef enum jumble_extra {
    JUMBLE_EXTRA_OF_LETTERS = 0, /* letter case, and which character each symbol or break was */
    JUMBLE_EXTRA_OF_DESCRIPTIONS = 1,
    JUMBLE_EXTRA_OF_FILES = 2 /* where each record came from */
} jumble_extra;

/* Starts an empty text. The caller frees it. After any failure below it can only be freed. */
JUMBLE_MUST_CHECK jumble_status jumble_text_new(const jumble_alphabet *alphabet, jumble_text **text,
                                                jumble_error *error);
/* Lets windows wrap around the end of each record whose topology is unstated, up to its length.
 * Call it before the first record. A circular record takes up to twice the memory. */
JUMBLE_MUST_CHECK jumble_status jumble_text_set_circular(jumble_text *text, jumble_error *error);
/* Has an unfinished text keep none of an extra, to save its time and memory. */
void jumble_text_omit(jumble_text *text, jumble_extra extra);
/* Names the file of the records that start after this. NULL stands for none. */
JUMBLE_MUST_CHECK jumble_status jumble_text_set_file(jumble_text *text, const char *file,
                                                     jumble_error *error);
/* Starts a record, and copies its name. */
JUMBLE_MUST_CHECK jumble_status jumble_text_add_record(jumble_text *text, const char *name,
                                                       jumble_error *error);
/* The same for a record that states its own topology. */
JUMBLE_MUST_CHECK jumble_status jumble_text_add_record_with(jumble_text *text, const char *name,
                                                            jumble_topology topology,
                                                            jumble_error *error);
/* Appends to the last record's description, which may hold any byte but NUL. */
JUMBLE_MUST_CHECK jumble_status jumble_text_describe(jumble_text *text, const char *description,
                                                     size_t size, jumble_error *error);
/* Appends characters to the last record. */
JUMBLE_MUST_CHECK jumble_status jumble_text_append(jumble_text *text, const uint8_t *characters,
                                                   size_t size, jumble_error *error);
/* Ends the input. Only a finished text can be queried, indexed or saved. */
JUMBLE_MUST_CHECK jumble_status jumble_text_finish(jumble_text *text, jumble_error *error);
void jumble_text_free(jumble_text *text);

jumble_text_size jumble_text_measure(const jumble_text *text);
uint64_t jumble_text_longest_window(const jumble_text *text);
/* Whether every record is. It looks at each, unless none is. */
bool jumble_text_is_circular(const jumble_text *text);
bool jumble_text_record_is_circular(const jumble_text *text, uint64_t record);
uint64_t jumble_text_record_length(const jumble_text *text, uint64_t record);
/* These two results live as long as the text. */
const jumble_alphabet *jumble_text_alphabet(const jumble_text *text);
const char *jumble_text_record_name(const jumble_text *text, uint64_t record);

/* ---- Indexes ---- */

typedef struct jumble_index jumble_index;

/* Whether a build for this many symbols, or twice as many if they are circular, may start: its
 * options are valid, and what it needs is within their limit on memory. jumble_index_build checks
 * the same. */
JUMBLE_MUST_CHECK jumble_status jumble_index_check(const jumble_alphabet *alphabet,
                                                   uint64_t symbols,
                                                   const jumble_build_options *options,
                                                   jumble_error *error);

/* The caller frees the index, and uses it with this text alone. `options` and `stats` may be NULL.
 */
JUMBLE_MUST_CHECK jumble_status jumble_index_build(const jumble_text *text,
                                                   const jumble_build_options *options,
                                                   const jumble_monitor *monitor,
                                                   jumble_index **index, jumble_build_stats *stats,
                                                   jumble_error *error);
void jumble_index_free(jumble_index *index);

/* Whether jumble_exists is a table look-up with this index, which may be NULL. */
bool jumble_index_has_boundary(const jumble_index *index);

/* ---- Queries ----
 *
 * `index` may be NULL: the text is then scanned, with the same answers. `counts` holds d numbers
 * per vector, end to end. A vector whose sum passes 2^64 - 1 is JUMBLE_INVALID_ARGUMENT. */

/* Fills found[0..vectors). */
JUMBLE_MUST_CHECK jumble_status jumble_exists(const jumble_text *text, const jumble_index *index,
                                              const uint64_t *counts, size_t vectors,
                                              const jumble_monitor *monitor, bool *found,
                                              jumble_error *error);

/* Fills windows[0..vectors) with the number of matches of each vector. */
JUMBLE_MUST_CHECK jumble_status jumble_count(const jumble_text *text, const jumble_index *index,
                                             const uint64_t *counts, size_t vectors,
                                             const jumble_monitor *monitor, uint64_t *windows,
                                             jumble_error *error);

/* exists and count in one, for any queries. Those of one question share their work. More than
 * 2^64 - 1 windows are JUMBLE_OUT_OF_RANGE. */
typedef struct jumble_question {
    jumble_queries queries;
    bool *found;                      /* one per query is filled if `windows` is NULL */
    uint64_t *windows;                /* one per query */
    jumble_explanation *explanations; /* one per query, or NULL */
} jumble_question;

JUMBLE_MUST_CHECK jumble_status jumble_answer(const jumble_text *text, const jumble_index *index,
                                              const jumble_question *question,
                                              const jumble_monitor *monitor, jumble_error *error);

/* The same for queries that were parsed on the text's alphabet. */
JUMBLE_MUST_CHECK jumble_status jumble_answer_parsed(
    const jumble_text *text, const jumble_index *index, const jumble_query_list *queries,
    const jumble_answers *answers, const jumble_monitor *monitor, jumble_error *error);

/* jumble_answer in pieces, for callers that have threads or other work. Run each task once, on any
 * thread and in any order, and then finish: that fills the question's arrays. A task is a search
 * for one query or a few milliseconds, unless the workload is slow. The caller frees the workload
 * before all that it was made from. */
typedef struct jumble_workload jumble_workload;

JUMBLE_MUST_CHECK jumble_status jumble_workload_new(
    const jumble_text *text, const jumble_index *index, const jumble_question *question,
    const jumble_monitor *monitor, jumble_workload **workload, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_workload_new_parsed(
    const jumble_text *text, const jumble_index *index, const jumble_query_list *queries,
    const jumble_answers *answers, const jumble_monitor *monitor, jumble_workload **workload,
    jumble_error *error);
size_t jumble_workload_tasks(const jumble_workload *workload);
bool jumble_workload_is_slow(const jumble_workload *workload);
JUMBLE_MUST_CHECK jumble_status jumble_workload_run(jumble_workload *workload, size_t task,
                                                    const jumble_monitor *monitor,
                                                    jumble_error *error);
void jumble_workload_finish(jumble_workload *workload);
void jumble_workload_free(jumble_workload *workload);

typedef struct jumble_window {
    uint64_t record;
    uint64_t start; /* from 0, counting breaks */
    uint64_t end;   /* exclusive; past the record's length if the window wraps */
    bool reverse;   /* only its reverse complement matches */
} jumble_window;

/* One page of the matches of a query. The caller sets `windows` and `capacity` (at least 1), and
 * sets `cursor` to 0 before the first page. */
typedef struct jumble_page {
    jumble_window *windows;
    size_t capacity;
    size_t count; /* less than `capacity` on the last page */
    uint64_t cursor;
    jumble_explanation explanation; /* of all the pages so far */
} jumble_page;

/* Fills the next page of one vector's matches, in order of record and start. */
JUMBLE_MUST_CHECK jumble_status jumble_find(const jumble_text *text, const jumble_index *index,
                                            const uint64_t *counts, const jumble_monitor *monitor,
                                            jumble_page *page, jumble_error *error);

/* jumble_find for any queries, one after another. It serves one thread at a time. Merging takes a
 * bit per symbol of the text. The caller frees it before all that it was made from. */
typedef struct jumble_finder jumble_finder;

JUMBLE_MUST_CHECK jumble_status jumble_finder_new(const jumble_text *text,
                                                  const jumble_index *index,
                                                  const jumble_queries *queries, jumble_merge merge,
                                                  const jumble_monitor *monitor,
                                                  jumble_finder **finder, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_finder_new_parsed(
    const jumble_text *text, const jumble_index *index, const jumble_query_list *queries,
    jumble_merge merge, const jumble_monitor *monitor, jumble_finder **finder, jumble_error *error);
/* Whether a page may take much longer than a scan of a genome. */
bool jumble_finder_is_slow(const jumble_finder *finder);
/* Fills the next page of a query's windows or regions, in order of record, start and end. A region
 * never wraps. Starting on a query ends the pages of the last. */
JUMBLE_MUST_CHECK jumble_status jumble_finder_next(jumble_finder *finder, size_t query,
                                                   const jumble_monitor *monitor, jumble_page *page,
                                                   jumble_error *error);
/* The work so far for one query, also where all are merged. */
jumble_explanation jumble_finder_explain(const jumble_finder *finder, size_t query);
void jumble_finder_free(jumble_finder *finder);

/* The distinct vectors among the windows of a length. It serves one thread at a time, and takes at
 * most about 512 MiB. The caller frees it before the text and the index. */
typedef struct jumble_distinct jumble_distinct;

JUMBLE_MUST_CHECK jumble_status jumble_distinct_new(const jumble_text *text,
                                                    const jumble_index *index,
                                                    jumble_distinct **distinct,
                                                    jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_distinct_count(jumble_distinct *distinct, uint64_t length,
                                                      const jumble_monitor *monitor,
                                                      uint64_t *vectors, jumble_error *error);
/* Whether every length up to this one is a look-up: its number of vectors, or their list. */
bool jumble_distinct_is_stored(const jumble_distinct *distinct, uint64_t length, bool list);
/* Starts a list. Each jumble_distinct_next then fills counts[0..d) with the next vector in
 * lexicographic order, and `windows` with its matches. That is 0 after the last. */
void jumble_distinct_begin(jumble_distinct *distinct, uint64_t length);
JUMBLE_MUST_CHECK jumble_status jumble_distinct_next(jumble_distinct *distinct,
                                                     const jumble_monitor *monitor,
                                                     uint64_t *counts, uint64_t *windows,
                                                     jumble_error *error);
/* Of the last length. */
jumble_explanation jumble_distinct_explain(const jumble_distinct *distinct);
void jumble_distinct_free(jumble_distinct *distinct);

/* The least and greatest count of a class among the windows of each length. */
typedef struct jumble_profile jumble_profile;

typedef struct jumble_profile_plan {
    jumble_class members;
    uint64_t max_length;
    uint64_t length_count; /* about how many lengths will be asked for */
} jumble_profile_plan;

/* Whether the index, which may be NULL, holds a class's profile. */
bool jumble_index_has_profile(const jumble_text *text, const jumble_index *index,
                              const jumble_class *members);

/* Takes the profile from the index if it is there. Else a few lengths are each scanned for when
 * they are asked, and more are computed now, on one thread. The caller frees the profile before the
 * text and the index. */
JUMBLE_MUST_CHECK jumble_status jumble_profile_new(const jumble_text *text,
                                                   const jumble_index *index,
                                                   const jumble_profile_plan *plan,
                                                   const jumble_monitor *monitor,
                                                   jumble_profile **profile, jumble_error *error);
/* The greatest length, up to `max_length`, that has a window. Every shorter one has too. */
uint64_t jumble_profile_longest(const jumble_profile *profile);
/* `length` is from 1 to jumble_profile_longest. */
void jumble_profile_at(const jumble_profile *profile, uint64_t length, uint64_t *least,
                       uint64_t *greatest);
/* Finds the first window that has the least count, and the first that has the greatest, for each of
 * `count` rising lengths. Lengths that are close together share their work. */
JUMBLE_MUST_CHECK jumble_status jumble_profile_where(const jumble_profile *profile,
                                                     const uint64_t *lengths, size_t count,
                                                     const jumble_monitor *monitor,
                                                     jumble_place *least, jumble_place *greatest,
                                                     jumble_error *error);
/* How many of the text's symbols are in the class. */
uint64_t jumble_profile_members(const jumble_profile *profile);
/* A scan's work is given per length. */
jumble_explanation jumble_profile_explain(const jumble_profile *profile);
void jumble_profile_free(jumble_profile *profile);

/* ---- Saving and loading ----
 *
 * The bytes are the same on every machine. Loading checks their structure, and reports a fault as
 * JUMBLE_DATA_LOSS. Checksums are the caller's job. A sink or a source that fails ends the work
 * with its own status, so it can also cancel it. */

typedef struct jumble_sink {
    jumble_status (*write)(void *context, const void *data, size_t size, jumble_error *error);
    void *context;
} jumble_sink;

typedef struct jumble_source {
    /* Delivers exactly `size` bytes, or fails. */
    jumble_status (*read)(void *context, void *data, size_t size, jumble_error *error);
    void *context;
    uint64_t remaining; /* the most bytes that are left */
} jumble_source;

JUMBLE_MUST_CHECK jumble_status jumble_text_save(const jumble_text *text, const jumble_sink *sink,
                                                 jumble_error *error);
/* Gives a finished text without extras, which the caller frees. */
JUMBLE_MUST_CHECK jumble_status jumble_text_load(jumble_source *source, jumble_text **text,
                                                 jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_text_save_extra(const jumble_text *text, jumble_extra extra,
                                                       const jumble_sink *sink,
                                                       jumble_error *error);
/* Gives a loaded text an extra that was saved from it, unless it has that. Other threads may use
 * the text meanwhile. */
JUMBLE_MUST_CHECK jumble_status jumble_text_load_extra(jumble_text *text, jumble_extra extra,
                                                       jumble_source *source, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_index_save(const jumble_index *index,
                                                  const jumble_sink *sink, jumble_error *error);

/* All zeros asks for the defaults. */
typedef struct jumble_load_options {
    uint32_t threads; /* the most, with the caller's; 0 means one per processor, up to four */
    /* Reads only the first part, which is all that ranges and profiles use: about a twentieth of an
     * index of three or more symbols. Vectors get the same answers from it, more slowly. */
    bool for_ranges;
} jumble_load_options;

/* `text` is the one that the index was built from. Only the calling thread reads the source. The
 * caller frees the index. `options` may be NULL. */
JUMBLE_MUST_CHECK jumble_status jumble_index_load_with(const jumble_text *text,
                                                       jumble_source *source,
                                                       const jumble_load_options *options,
                                                       const jumble_monitor *monitor,
                                                       jumble_index **index, jumble_error *error);
/* The same with the defaults, and with `for_ranges`. */
JUMBLE_MUST_CHECK jumble_status jumble_index_load(const jumble_text *text, jumble_source *source,
                                                  jumble_index **index, jumble_error *error);
JUMBLE_MUST_CHECK jumble_status jumble_index_load_for_ranges(const jumble_text *text,
                                                             jumble_source *source,
                                                             jumble_index **index,
                                                             jumble_error *error);

#ifdef __cplusplus
}
#endif
#endif
