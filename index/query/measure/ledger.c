#include "query/measure/ledger.h"

#include <stdlib.h>

#include "query/measure/words.h"

#define SHORTEST_LOOKED_UP (2 * JUMBLE_LEDGER_SPACING)

static uint64_t count_lower(const jumble_text *text, const jumble_run *run, uint64_t first,
                            uint64_t until)
{
    const jumble_letters *letters = text->letters;
    if (!letters || letters->layers[0].held == 0)
        return 0;
    uint64_t position = letters->starts[run->record] + run->start + first - run->offset;
    uint64_t count = 0;
    for (uint64_t done = 0; done < until - first; done += 64)
        count += jumble_popcount(jumble_layer_at(&letters->layers[0], position + done) &
                                 jumble_low_mask(until - first - done));
    return count;
}

static uint64_t count_word(const jumble_text *text, const jumble_word *word, uint64_t first,
                           uint64_t until, uint64_t end)
{
    until = JUMBLE_MIN(until, end + 1 - JUMBLE_MIN(word->size, end + 1));
    uint64_t count = 0;
    for (uint64_t at = first; at < until; at += 64)
        count += jumble_popcount(jumble_word_starts(text, word, at, jumble_low_mask(until - at)));
    return count;
}

static jumble_signed_wide look_up(const jumble_text *text, const jumble_lexicon *lexicon,
                                  uint64_t first, uint64_t until, uint64_t end)
{
    until = JUMBLE_MIN(until, end + 1 - JUMBLE_MIN(lexicon->size, end + 1));
    jumble_signed_wide sum = 0;
    for (uint64_t at = first; at < until; at += 64) {
        int64_t weights[64] = {0};
        jumble_lexicon_weigh(lexicon, text, at, JUMBLE_MIN(until - at, 64), weights);
        int64_t own = 0;
        for (size_t i = 0; i < 64; i++)
            own += weights[i];
        sum += own;
    }
    return sum;
}

/* As jumble_ledger_weigh, without the totals. `*hint` moves to the run of `first`. */
static jumble_signed_wide read_through(const jumble_ledger *ledger, size_t *hint, uint64_t first,
                                       uint64_t until, uint64_t end)
{
    const jumble_text *text = ledger->text;
    const jumble_measure *measure = ledger->measure;
    jumble_signed_wide sum = 0;
    if (first >= until)
        return sum;
    *hint = jumble_text_run_at(text, first, *hint);
    for (const jumble_run *run = &text->runs[*hint]; first < until; run++) {
        uint64_t run_end = run->offset + run->length;
        uint64_t own_until = JUMBLE_MIN(until, run_end);
        if (measure->lower)
            sum += (jumble_signed_wide)measure->lower * count_lower(text, run, first, own_until);
        for (size_t size = 2; size < JUMBLE_LEXICON_SIZES; size++)
            if (ledger->lexicons[size])
                sum += look_up(text, ledger->lexicons[size], first, own_until,
                               JUMBLE_MIN(end, run_end));
        for (size_t i = 0; i < measure->word_count; i++) {
            jumble_word reversed;
            const jumble_word *word = &measure->words[i];
            if (word->size < JUMBLE_LEXICON_SIZES && ledger->lexicons[word->size])
                continue;
            if (ledger->reverse)
                reversed = jumble_word_reversed(word);
            sum += (jumble_signed_wide)word->weight *
                   count_word(text, ledger->reverse ? &reversed : word, first, own_until,
                              JUMBLE_MIN(end, run_end));
        }
        first = own_until;
    }
    return sum;
}

jumble_signed_wide jumble_ledger_weigh(const jumble_ledger *ledger, size_t run, uint64_t first,
                                       uint64_t until, uint64_t end)
{
    if (!ledger->totals || until - first < SHORTEST_LOOKED_UP)
        return read_through(ledger, &run, first, until, end);
    /* The totals know nothing of `end`, so they stop short of the words that it can cut off. */
    uint64_t from = (first + JUMBLE_LEDGER_SPACING - 1) / JUMBLE_LEDGER_SPACING;
    uint64_t to = (until - JUMBLE_MAX_WORD) / JUMBLE_LEDGER_SPACING;
    jumble_signed_wide head = read_through(ledger, &run, first, from * JUMBLE_LEDGER_SPACING, end);
    return head + ledger->totals[to] - ledger->totals[from] +
           read_through(ledger, &run, to * JUMBLE_LEDGER_SPACING, until, end);
}

static void make_lexicons(jumble_ledger *ledger)
{
    const jumble_alphabet *alphabet = &ledger->text->alphabet;
    jumble_lexicon_plan plan = jumble_lexicon_plan_of(ledger->measure, alphabet);
    for (size_t size = 2; size < JUMBLE_LEXICON_SIZES; size++)
        if (plan.digits[size])
            ledger->lexicons[size] =
                jumble_lexicon_new(ledger->measure, alphabet, size, ledger->reverse);
}

void jumble_ledger_spend(jumble_ledger *ledger, uint64_t offsets)
{
    if (!ledger->has_begun)
        make_lexicons(ledger);
    ledger->has_begun = true;
    uint64_t symbols = ledger->text->size.symbols;
    if (ledger->totals || offsets < SHORTEST_LOOKED_UP || (ledger->spent += offsets) <= symbols)
        return;
    ledger->spent = 0;
    size_t count = symbols / JUMBLE_LEDGER_SPACING;
    jumble_signed_wide *totals = ledger->totals = jumble_allocate(count + 1, sizeof *totals);
    for (size_t i = 0, run = 0; totals && i < count; i++)
        totals[i + 1] = totals[i] + read_through(ledger, &run, i * JUMBLE_LEDGER_SPACING,
                                                 (i + 1) * JUMBLE_LEDGER_SPACING, symbols);
}

void jumble_ledger_free(jumble_ledger *ledger)
{
    free(ledger->totals);
    for (size_t size = 0; size < JUMBLE_LEXICON_SIZES; size++)
        free(ledger->lexicons[size]);
}
