#include "query/mass/balance.h"

#include "text/letters.h"
#include "text/strands.h"

#define LONGEST_WALK 16 /* on planes; a longer stretch is tallied */

/* Beside the symbols, what may lie next to a run. An unknown symbol is in no class of an enzyme. */
enum {
    UNKNOWN = JUMBLE_RESIDUES,
    CHAIN_END
};

static uint32_t complement_of(uint32_t symbols)
{
    uint32_t complement = 0;
    for (unsigned base = 0; base < JUMBLE_BASES; base++)
        complement |= (symbols >> base & 1) << jumble_complement(base);
    return complement;
}

static void mark_sites(jumble_balance *balance)
{
    const jumble_text *text = balance->text;
    jumble_enzyme enzyme = balance->enzyme;
    uint8_t roles[JUMBLE_RESIDUES];
    for (unsigned symbol = 0; symbol < JUMBLE_RESIDUES; symbol++)
        roles[symbol] =
            (uint8_t)((enzyme.after >> symbol & 1) | (enzyme.unless >> symbol & 1) << 1 |
                      (enzyme.before >> symbol & 1) << 2);
    uint64_t carry = 0;
    uint64_t ones = 0;
    for (uint64_t word = 0; word <= text->size.symbols / 64; word++) {
        uint8_t room[64];
        uint8_t own[64];
        const uint8_t *symbols = jumble_text_read(text, 64 * word, room);
        for (size_t i = 0; i < 64; i++)
            own[i] = roles[symbols[i]];
        uint64_t after = enzyme.after ? jumble_gather_bits(own, 0) : 0;
        uint64_t unless = enzyme.unless ? jumble_gather_bits(own, 1) : 0;
        uint64_t before = enzyme.before ? jumble_gather_bits(own, 2) : 0;
        balance->sites[word] = (jumble_site_word){((after << 1 | carry) & ~unless) | before, ones};
        ones += jumble_popcount(balance->sites[word].bits);
        carry = after >> 63;
    }
}

uint64_t jumble_balance_footprint(const jumble_query_list *list, const jumble_text *text)
{
    uint64_t words = jumble_has_enzyme(list) ? text->size.symbols / 64 + 1 : 0;
    return sizeof(jumble_balance) + words * sizeof(jumble_site_word);
}

jumble_balance *jumble_balance_new(const jumble_query_list *list, const jumble_text *text,
                                   const jumble_text *source, bool reverse)
{
    jumble_balance *balance = jumble_allocate(1, jumble_balance_footprint(list, text));
    if (!balance)
        return NULL;
    jumble_chemistry room;
    const jumble_chemistry *chemistry = jumble_chemistry_of(list, &room);
    jumble_enzyme enzyme = chemistry->enzyme;
    balance->text = text;
    balance->source = source ? source : text;
    balance->reverse = reverse = reverse && text->alphabet.size == JUMBLE_BASES;
    balance->chemistry = *chemistry;
    /* The enzymes of nucleic acids look at one symbol, so `unless` needs no mirror image. */
    balance->enzyme =
        reverse ? (jumble_enzyme){complement_of(enzyme.before), 0, complement_of(enzyme.after)}
                : enzyme;
    for (unsigned symbol = 0; symbol < text->alphabet.size; symbol++)
        balance->weights[symbol] = chemistry->weights[reverse ? jumble_complement(symbol) : symbol];
    if (chemistry->has_enzyme)
        mark_sites(balance);
    return balance;
}

int64_t jumble_balance_weigh(const jumble_balance *balance, uint64_t first, uint64_t end)
{
    const jumble_text *text = balance->text;
    uint64_t sum = 0;
    if (end - first <= (jumble_text_is_planar(text) ? LONGEST_WALK : 1U << text->sample_shift)) {
        for (; first < end; first++)
            sum += (uint64_t)balance->weights[jumble_text_symbol(text, first)];
        return (int64_t)sum;
    }
    uint64_t counts[JUMBLE_RESIDUES];
    jumble_text_tally(text, first, end - first, counts);
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        sum += counts[symbol] * (uint64_t)balance->weights[symbol];
    return (int64_t)sum;
}

void jumble_balance_tally(const jumble_balance *balance, uint64_t first, uint64_t end,
                          uint64_t counts[JUMBLE_RESIDUES])
{
    uint64_t forward[JUMBLE_RESIDUES];
    jumble_text_tally(balance->text, first, end - first, balance->reverse ? forward : counts);
    if (balance->reverse)
        jumble_complement_counts(forward, counts);
}

/* What a record has at a position. A stop ends a protein. */
static unsigned neighbour_at(const jumble_text *text, uint64_t record, uint64_t position)
{
    size_t run = JUMBLE_MIN(record, text->run_count - 1);
    uint64_t offset = jumble_text_offset(text, record, position, &run);
    if (jumble_text_offset(text, record, position + 1, &run) > offset)
        return jumble_text_symbol(text, offset);
    char letter;
    jumble_text_letters(text, record, position, position + 1, false, &letter);
    return letter == '*' ? CHAIN_END : UNKNOWN;
}

bool jumble_is_outer_site(const jumble_balance *balance, const jumble_run *run, bool is_end)
{
    const jumble_text *source = balance->source;
    uint64_t length = source->records[run->record].length;
    uint64_t edge = run->start + (is_end ? run->length : 0);
    if (!jumble_text_record_is_circular(source, run->record) && edge == (is_end ? length : 0))
        return true;
    unsigned outer =
        neighbour_at(source, run->record, (is_end ? edge : edge + length - 1) % length);
    unsigned inner =
        jumble_text_symbol(balance->text, run->offset + (is_end ? run->length - 1 : 0));
    unsigned left = is_end ? inner : outer;
    unsigned right = is_end ? outer : inner;
    const jumble_enzyme *enzyme = &balance->enzyme;
    return outer == CHAIN_END ||
           (((enzyme->after >> left & ~(enzyme->unless >> right)) | enzyme->before >> right) & 1);
}

uint64_t jumble_site_after(const jumble_balance *balance, uint64_t offset, uint64_t skipped,
                           uint64_t limit)
{
    const jumble_site_word *sites = balance->sites;
    uint64_t word = offset / 64;
    uint64_t last = limit / 64;
    /* It is the site that has this many before it, so it lies in the last word with no more. */
    uint64_t rank = sites[word].before + skipped +
                    jumble_popcount(sites[word].bits & jumble_low_mask(offset % 64 + 1));
    uint64_t step = 1;
    for (; word + step <= last && sites[word + step].before <= rank; step *= 2)
        word += step;
    for (step /= 2; step > 0; step /= 2)
        word += word + step <= last && sites[word + step].before <= rank ? step : 0;
    uint64_t bits = sites[word].bits;
    for (rank -= sites[word].before; rank > 0 && bits; rank--)
        bits &= bits - 1;
    return bits ? JUMBLE_MIN(64 * word + jumble_lowest_one(bits), limit) : limit;
}
