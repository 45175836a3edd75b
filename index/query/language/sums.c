/* Weights are gathered in millionths, and then take the least power of ten that keeps them whole.
 * A sum is read with all symbols apart, and those of --same are joined afterwards. */
#include "query/language/sums.h"

#include <ctype.h>

#include "base/error.h"
#include "query/language/dialect.h"
#include "query/language/spelling.h"
#include "query/language/values.h"
#include "text/alphabet.h"

#define MILLION 1000000
#define LARGEST_WEIGHT ((jumble_signed_wide)INT32_MAX * MILLION)

struct sum {
    const jumble_alphabet *alphabet;
    jumble_measure *measure; /* has the words, without their weights */
    jumble_signed_wide symbols[JUMBLE_MAX_SYMBOLS];
    jumble_signed_wide words[JUMBLE_MAX_WORDS];
    jumble_signed_wide lower;
    /* What classes and words of one letter add, for join_symbols. */
    jumble_signed_wide spelt[JUMBLE_MAX_SYMBOLS];
    jumble_class is_spelt;
};

static void add_symbol(struct sum *sum, uint32_t symbol, jumble_signed_wide weight)
{
    sum->spelt[symbol] += weight;
    sum->is_spelt.has[symbol] = true;
}

/* The symbols that a letter of a word allows, as jumble_word has them. */
static jumble_status read_letter(const jumble_alphabet *alphabet, char letter, uint8_t *allowed,
                                 jumble_error *error)
{
    static const char codes[] = "ACMGRSVTWYHKDBN"; /* by their bits, from 1 */
    const char *code = strchr(codes, jumble_upper((uint8_t)letter));
    bool is_gc = strcmp(alphabet->name, "gc") == 0;
    if (code && strcmp(alphabet->name, "dna") == 0) {
        *allowed = (uint8_t)(code - codes + 1);
        return JUMBLE_OK;
    }
    jumble_class members;
    if (jumble_class_parse(alphabet, &letter, 1, &members, error) != JUMBLE_OK)
        return is_gc
                   ? JUMBLE_INVALID(error, "alphabet gc cannot tell G from C, so a word holds only "
                                           "S and W: use --alphabet dna")
                   : JUMBLE_INVALID_ARGUMENT;
    unsigned symbol = alphabet->code[(uint8_t)letter];
    *allowed = (uint8_t)(alphabet->size <= JUMBLE_MAX_MASKED ? 1U << symbol : symbol);
    return JUMBLE_OK;
}

static jumble_status add_word(struct sum *sum, const jumble_word *word, jumble_signed_wide weight,
                              jumble_error *error)
{
    jumble_measure *measure = sum->measure;
    for (uint32_t symbol = 0; word->size == 1 && symbol < sum->alphabet->size; symbol++)
        if (jumble_word_allows(word, 0, symbol, sum->alphabet))
            add_symbol(sum, symbol, weight);
    if (word->size == 1)
        return JUMBLE_OK;
    size_t at = 0;
    while (at < measure->word_count &&
           (measure->words[at].size != word->size ||
            memcmp(measure->words[at].letters, word->letters, word->size) != 0))
        at++;
    if (at == JUMBLE_MAX_WORDS)
        return JUMBLE_INVALID(error, "a sum has at most %d words", JUMBLE_MAX_WORDS);
    measure->word_count += at == measure->word_count;
    measure->words[at] = *word;
    sum->words[at] += weight;
    return JUMBLE_OK;
}

static jumble_status add_letters(struct sum *sum, struct span letters, jumble_signed_wide weight,
                                 jumble_error *error)
{
    jumble_word word = {.size = (uint8_t)letters.size};
    if (letters.size == 0 || letters.size > JUMBLE_MAX_WORD)
        return JUMBLE_INVALID(error, "a word has 1 to %d letters, as in word:GAATTC",
                              JUMBLE_MAX_WORD);
    for (size_t i = 0; i < letters.size; i++)
        JUMBLE_TRY(read_letter(sum->alphabet, letters.text[i], &word.letters[i], error));
    return add_word(sum, &word, weight, error);
}

static jumble_status add_measure(struct sum *sum, struct span name, const jumble_measure *other,
                                 jumble_signed_wide weight, jumble_error *error)
{
    if (other->kind != JUMBLE_MEASURE_SUM && other->kind != JUMBLE_MEASURE_WORD_SUM &&
        other->kind != JUMBLE_MEASURE_LENGTH)
        return JUMBLE_INVALID(error, "%.*s is no count, so it cannot be part of a sum",
                              SPAN_SHOWN(name));
    if (weight % other->unit != 0)
        return JUMBLE_INVALID(error, "a weight has at most six decimals, with those of %.*s",
                              SPAN_SHOWN(name));
    weight /= other->unit;
    for (uint32_t symbol = 0; symbol < sum->alphabet->size; symbol++)
        sum->symbols[symbol] += weight * other->weights[symbol];
    sum->lower += weight * other->lower;
    for (size_t i = 0; i < other->word_count; i++)
        JUMBLE_TRY(add_word(sum, &other->words[i], weight * other->words[i].weight, error));
    return JUMBLE_OK;
}

static jumble_status add_count(struct sum *sum, const jumble_query_list *list, struct span name,
                               jumble_signed_wide weight, jumble_error *error)
{
    const jumble_alphabet *alphabet = sum->alphabet;
    jumble_measure other;
    jumble_class members;
    if (jumble_measure_named(list, name, &other))
        return add_measure(sum, name, &other, weight, error);
    if (name.size >= 5 && span_is((struct span){name.text, 5}, "word:"))
        return add_letters(sum, trimmed(name.text + 5, name.text + name.size), weight, error);
    if (name.size == 3 && jumble_upper((uint8_t)name.text[1]) == 'P' &&
        alphabet->code['P'] == JUMBLE_CODE_FOREIGN &&
        (strcmp(alphabet->name, "dna") == 0 || strcmp(alphabet->name, "gc") == 0))
        return add_letters(sum, (struct span){(char[]){name.text[0], name.text[2]}, 2}, weight,
                           error);
    JUMBLE_TRY(jumble_class_parse(alphabet, name.text, name.size, &members, error));
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        if (members.has[symbol])
            add_symbol(sum, symbol, weight);
    return JUMBLE_OK;
}

/* A symbol stands for its whole group, so those of a group that are named must weigh the same, and
 * count once. */
static jumble_status join_symbols(struct sum *sum, const uint8_t *becomes, jumble_error *error)
{
    const jumble_signed_wide *of_group[JUMBLE_MAX_SYMBOLS] = {NULL};
    for (uint32_t symbol = 0; symbol < sum->alphabet->size; symbol++) {
        if (!sum->is_spelt.has[symbol])
            continue;
        const jumble_signed_wide **weight = &of_group[becomes[symbol]];
        if (*weight && **weight != sum->spelt[symbol])
            return JUMBLE_INVALID(error, "it tells apart symbols that --same joins");
        sum->symbols[becomes[symbol]] += *weight ? 0 : sum->spelt[symbol];
        *weight = &sum->spelt[symbol];
    }
    return JUMBLE_OK;
}

static uint8_t joined_letter(const jumble_alphabet *alphabet, uint8_t letter,
                             const uint8_t *becomes)
{
    if (alphabet->size > JUMBLE_MAX_MASKED)
        return becomes[letter];
    unsigned allowed = 0;
    for (uint32_t symbol = 0; symbol < alphabet->size; symbol++)
        allowed |= (letter >> symbol & 1U) << becomes[symbol];
    return (uint8_t)allowed;
}

static jumble_status join_words(struct sum *sum, const uint8_t *becomes, jumble_error *error)
{
    jumble_word *words = sum->measure->words;
    for (jumble_word *word = words; word < words + sum->measure->word_count; word++) {
        for (size_t at = 0; at < word->size; at++)
            word->letters[at] = joined_letter(sum->alphabet, word->letters[at], becomes);
        for (const jumble_word *other = words; other < word; other++)
            if (other->size == word->size && memcmp(other->letters, word->letters, word->size) == 0)
                return JUMBLE_INVALID(error,
                                      "--same makes two of its words one, so write only one");
    }
    return JUMBLE_OK;
}

/* `joined` is the alphabet of the text that is searched. */
static jumble_status join(struct sum *sum, const jumble_alphabet *joined, jumble_error *error)
{
    uint8_t becomes[JUMBLE_MAX_SYMBOLS] = {0};
    for (size_t character = 0; character < 256; character++)
        if (sum->alphabet->code[character] < JUMBLE_MAX_SYMBOLS)
            becomes[sum->alphabet->code[character]] = (uint8_t)joined->code[character];
    JUMBLE_TRY(join_symbols(sum, becomes, error));
    return joined == sum->alphabet ? JUMBLE_OK : join_words(sum, becomes, error);
}

static jumble_status parse_weight(struct span text, jumble_signed_wide *millionths,
                                  jumble_error *error)
{
    jumble_limits number;
    bool has_plus = text.size > 1 && *text.text == '+';
    if (text.size == 0 || memmem(text.text, text.size, "..", 2) ||
        memchr(text.text, '~', text.size) ||
        jumble_limits_parse((struct span){text.text + has_plus, text.size - has_plus}, false,
                            &number, NULL) != JUMBLE_OK ||
        number.per_symbol)
        return JUMBLE_INVALID(error, "'%.*s' is not a weight: write a number, like 2, -1 or 0.5",
                              SPAN_SHOWN(text));
    if (number.divisor > MILLION)
        return JUMBLE_INVALID(error, "the weight %.*s has more than six decimals",
                              SPAN_SHOWN(text));
    *millionths = number.least * (MILLION / number.divisor);
    return *millionths > LARGEST_WEIGHT || *millionths < -LARGEST_WEIGHT
               ? JUMBLE_INVALID(error, "the weight %.*s is so large that a sum could overflow",
                                SPAN_SHOWN(text))
               : JUMBLE_OK;
}

static bool narrow(jumble_signed_wide millionths, uint32_t unit, int32_t *weight)
{
    jumble_signed_wide own = millionths / (MILLION / unit);
    *weight = (int32_t)own;
    return own >= -INT32_MAX && own <= INT32_MAX;
}

static void widen_unit(uint32_t *unit, jumble_signed_wide millionths)
{
    while (millionths % (MILLION / *unit) != 0)
        *unit *= 10;
}

static jumble_status finish(const struct sum *sum, jumble_error *error)
{
    jumble_measure *measure = sum->measure;
    widen_unit(&measure->unit, sum->lower);
    for (uint32_t symbol = 0; symbol < sum->alphabet->size; symbol++)
        widen_unit(&measure->unit, sum->symbols[symbol]);
    for (size_t i = 0; i < measure->word_count; i++)
        widen_unit(&measure->unit, sum->words[i]);
    bool fits = narrow(sum->lower, measure->unit, &measure->lower);
    for (uint32_t symbol = 0; symbol < sum->alphabet->size; symbol++)
        fits &= narrow(sum->symbols[symbol], measure->unit, &measure->weights[symbol]);
    size_t kept = 0;
    for (size_t i = 0; i < measure->word_count; i++) {
        measure->words[kept] = measure->words[i];
        fits &= narrow(sum->words[i], measure->unit, &measure->words[kept].weight);
        kept += sum->words[i] != 0;
    }
    measure->word_count = kept;
    measure->kind = kept > 0 || measure->lower ? JUMBLE_MEASURE_WORD_SUM : JUMBLE_MEASURE_SUM;
    return fits
               ? JUMBLE_OK
               : JUMBLE_INVALID(error, "its weights have so many digits that a sum could overflow: "
                                       "keep them within nine");
}

jumble_status jumble_sum_parse(const jumble_query_list *list, struct span text,
                               jumble_measure *measure, jumble_error *error)
{
    bool has_groups = list->dialect && list->dialect->options->same.count > 0;
    struct sum sum = {.alphabet = has_groups ? list->dialect->alphabet : list->alphabet,
                      .measure = measure};
    const char *end = text.text + text.size;
    const char *at = text.text;
    do {
        bool has_sign = at < end && (*at == '+' || *at == '-');
        const char *next = at + has_sign;
        while (next < end && *next != '+' && *next != '-')
            next++;
        const char *star = memchr(at, '*', (size_t)(next - at));
        struct span name = trimmed(star ? star + 1 : at + has_sign, next);
        jumble_signed_wide weight = MILLION;
        if (name.size == 0)
            return JUMBLE_INVALID(error, "a count is missing: write a sum like G-C or 2*AT+4*GC");
        if (star)
            JUMBLE_TRY(parse_weight(trimmed(at + has_sign, star), &weight, error));
        JUMBLE_TRY(add_count(&sum, list, name, *at == '-' ? -weight : weight, error));
        at = next;
    } while (at < end);
    JUMBLE_TRY(join(&sum, list->alphabet, error));
    return finish(&sum, error);
}

static jumble_status add_entry(struct sum *sum, struct span key, jumble_signed_wide weight,
                               jumble_class *named, jumble_error *error)
{
    jumble_class members;
    uint32_t symbol = key.size ? sum->alphabet->code[(uint8_t)*key.text] : JUMBLE_CODE_FOREIGN;
    char label[JUMBLE_ALPHABET_TEXT_SIZE] = "";
    if (symbol < JUMBLE_MAX_SYMBOLS)
        jumble_alphabet_label(sum->alphabet, symbol, label);
    bool is_byte = key.size == 3 && *key.text == '%' && jumble_alphabet_is_raw(sum->alphabet);
    if (key.size > 1 && !is_byte && !span_is(key, label)) {
        size_t before = sum->measure->word_count;
        JUMBLE_TRY(add_letters(sum, key, weight, error));
        return sum->measure->word_count > before ? JUMBLE_OK
                                                 : JUMBLE_INVALID(error, "it is given twice");
    }
    JUMBLE_TRY(jumble_class_parse(sum->alphabet, key.text, key.size, &members, error));
    if (symbol == JUMBLE_CODE_BREAK)
        return JUMBLE_INVALID(error, "it stands for two bases: give each its own weight");
    symbol = (uint32_t)((bool *)memchr(members.has, true, sizeof members.has) - members.has);
    if (named->has[symbol] && sum->symbols[symbol] != weight) /* T and U may agree */
        return JUMBLE_INVALID(error, "it is given twice");
    named->has[symbol] = true;
    sum->symbols[symbol] = weight;
    return JUMBLE_OK;
}

/* Whether the keys are names of amino acids, such as Ala or alanine, and not words. Among keys of
 * another kind, ALA is a word, but Ala is still meant as a name. */
static bool has_residue_names(const jumble_alphabet *alphabet, const char *text)
{
    bool are_all = strcmp(alphabet->name, "protein") == 0;
    for (const char *rest = are_all ? text : NULL; rest;) {
        struct span entry = next_item(&rest);
        const char *colon = memrchr(entry.text, ':', entry.size);
        struct span key = colon ? trimmed(entry.text, colon) : entry;
        if (!jumble_residue_named(key))
            are_all = false;
        else if (isupper((uint8_t)key.text[0]) && islower((uint8_t)key.text[1]))
            return true;
    }
    return are_all;
}

static jumble_status add_residue(struct sum *sum, struct span name, jumble_signed_wide weight,
                                 jumble_class *named, jumble_error *error)
{
    char letter = (char)(name.size == 1 ? *name.text : jumble_residue_named(name));
    return letter ? add_entry(sum, (struct span){&letter, 1}, weight, named, error)
                  : JUMBLE_INVALID(error, "other rows name amino acids, but this is none of the "
                                          "twenty: beside words, give each by its one letter");
}

jumble_status jumble_scale_parse(const jumble_alphabet *alphabet, const char *text,
                                 jumble_measure *measure, jumble_class *named, jumble_error *error)
{
    struct sum sum = {.alphabet = alphabet, .measure = measure};
    bool has_names = has_residue_names(alphabet, text);
    *named = (jumble_class){0};
    for (const char *rest = text; rest;) {
        struct span entry = next_item(&rest);
        const char *colon = memrchr(entry.text, ':', entry.size);
        jumble_signed_wide weight;
        jumble_error cause;
        if (!colon)
            return JUMBLE_INVALID(error, "'%.*s' is not like A:1.8", SPAN_SHOWN(entry));
        struct span key = trimmed(entry.text, colon);
        if (parse_weight(trimmed(colon + 1, entry.text + entry.size), &weight, &cause) !=
                JUMBLE_OK ||
            (has_names ? add_residue : add_entry)(&sum, key, weight, named, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(error, "'%.*s': %s", SPAN_SHOWN(key), cause.message);
    }
    return finish(&sum, error);
}
