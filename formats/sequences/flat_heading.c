#include "formats/sequences/flat_heading.h"

#include <ctype.h>

#include "base/size.h"
#include "formats/input/span.h"

#define MOST_DIGITS 18
#define EMBL_FIELDS 7 /* of an ID line since 2006, whose first is the accession */

bool flat_has_keyword(struct span line, const char *keyword, struct span *rest)
{
    size_t size = strlen(keyword);
    if (line.size < size || *line.text != *keyword || memcmp(line.text, keyword, size) != 0 ||
        (line.size > size && blank_size(line.text + size, line.size - size) == 0))
        return false;
    *rest = span_trimmed((struct span){line.text + size, line.size - size});
    return true;
}

/* Takes a word from the front of `rest`, without the punctuation after it. */
static struct span next_word(struct span *rest)
{
    size_t at = leading_blanks(rest->text, rest->size);
    struct span word = {rest->text + at, word_size(rest->text + at, rest->size - at)};
    *rest = (struct span){word.text + word.size, rest->size - at - word.size};
    while (word.size > 1 && strchr(";.", word.text[word.size - 1]))
        word.size--;
    return word;
}

static size_t last_digits(struct span text)
{
    size_t count = 0;
    while (count < text.size && isdigit((uint8_t)text.text[text.size - 1 - count]))
        count++;
    return count;
}

static uint64_t number_of(struct span digits)
{
    if (digits.size == 0 || digits.size > MOST_DIGITS || last_digits(digits) < digits.size)
        return NO_LENGTH;
    uint64_t value = 0;
    for (size_t i = 0; i < digits.size; i++)
        value = 10 * value + (uint64_t)(digits.text[i] - '0');
    return value;
}

/* A length with its unit, as in "4639675 bp". A master record counts records, "rc". */
struct extent {
    struct span number; /* it ends in a digit, and its text is NULL if the line has none */
    struct span unit;
    struct span after;
};

static bool is_unit(struct span word)
{
    return word.size == 2 && (span_is(word, "bp") || span_is(word, "aa") || span_is(word, "rc"));
}

/* The last in a text, since a name may hold one too. */
static struct extent find_extent(struct span rest)
{
    struct extent extent = {.after = rest};
    struct span before = {0};
    for (struct span word; (word = next_word(&rest)).size > 0; before = word) {
        struct span front = {word.text, word.size - JUMBLE_MIN(word.size, 2)};
        struct span unit = {word.text + front.size, word.size - front.size};
        if (front.size == 0 && is_unit(unit) && last_digits(before) > 0)
            extent = (struct extent){before, unit, rest};
        else if (number_of(front) != NO_LENGTH && is_unit(unit))
            extent = (struct extent){front, unit, rest};
    }
    return extent;
}

bool flat_starts_record(struct span line, bool *is_sure)
{
    struct span rest;
    bool is_genbank = flat_has_keyword(line, "LOCUS", &rest);
    if (!is_genbank && !flat_has_keyword(line, "ID", &rest))
        return false;
    *is_sure = find_extent(rest).number.text && (is_genbank || memchr(rest.text, ';', rest.size));
    return true;
}

static void set_word(struct flat_word *word, struct span text)
{
    word->size = JUMBLE_MIN(text.size, sizeof word->text);
    memcpy(word->text, text.text, word->size);
}

static void take_extent(struct flat_heading *heading, struct extent extent)
{
    if (!extent.number.text)
        return;
    heading->molecule = span_is(extent.unit, "aa") ? MOLECULE_PROTEIN : MOLECULE_NUCLEOTIDES;
    if (!span_is(extent.unit, "rc"))
        heading->length = number_of(extent.number);
}

static jumble_topology find_topology(struct span rest)
{
    for (struct span word; (word = next_word(&rest)).size > 0;) {
        if (span_is(word, "circular"))
            return JUMBLE_TOPOLOGY_CIRCULAR;
        if (span_is(word, "linear"))
            return JUMBLE_TOPOLOGY_LINEAR;
    }
    return JUMBLE_TOPOLOGY_UNSTATED;
}

static void take_locus(struct flat_heading *heading, struct span rest)
{
    struct extent extent = find_extent(rest);
    struct span name = rest;
    take_extent(heading, extent);
    if (extent.number.text) {
        heading->locus_has_length = number_of(extent.number) == NO_LENGTH;
        name.size = (size_t)(extent.number.text - rest.text) +
                    (heading->locus_has_length ? extent.number.size : 0);
    } else {
        name = next_word(&extent.after);
    }
    set_word(&heading->locus, span_trimmed(name));
    heading->topology = find_topology(extent.after);
}

static void take_id(struct flat_heading *heading, struct span rest)
{
    size_t fields = 1;
    for (size_t i = 0; i < rest.size; i++)
        fields += rest.text[i] == ';';
    struct span name = next_word(&rest);
    set_word(&heading->locus, name);
    if (fields == EMBL_FIELDS)
        set_word(&heading->accession, name);
    take_extent(heading, find_extent(rest));
    heading->topology = find_topology(rest);
    if (span_is(next_word(&rest), "SV") && number_of(name = next_word(&rest)) != NO_LENGTH)
        set_word(&heading->version, name);
}

void flat_heading_begin(struct flat_heading *heading, struct span line, uint64_t number)
{
    struct span rest;
    heading->line = number;
    heading->length = NO_LENGTH;
    heading->molecule = MOLECULE_UNKNOWN;
    heading->instead = NULL;
    heading->locus_has_length = heading->is_in_description = false;
    heading->accession.size = heading->version.size = heading->description.size = 0;
    heading->is_genbank = flat_has_keyword(line, "LOCUS", &rest);
    if (heading->is_genbank)
        take_locus(heading, rest);
    else if (flat_has_keyword(line, "ID", &rest))
        take_id(heading, rest);
}

/* Editors write "." or "<unknown id>" for a design that has no accession. */
static bool is_given(struct span word)
{
    return word.size > 0 && *word.text != '<' && !span_is(word, ".");
}

static void take_accession(struct flat_heading *heading, struct span word)
{
    if (heading->accession.size == 0 && is_given(word))
        set_word(&heading->accession, word);
}

static void take_version(struct flat_heading *heading, struct span word)
{
    size_t digits = last_digits(word);
    const char *dot = memchr(word.text, '.', word.size);
    if (digits > 0 && dot && dot + 1 + digits == word.text + word.size) {
        take_accession(heading, (struct span){word.text, (size_t)(dot - word.text)});
        set_word(&heading->version, (struct span){dot + 1, digits});
    } else if (is_given(word)) {
        set_word(&heading->accession, word);
    }
}

/* Prokka lets a long name run into the length, which the first feature states again. */
static void part_locus(struct flat_heading *heading, struct span location)
{
    struct flat_word *locus = &heading->locus;
    size_t digits = last_digits(location);
    struct span length = {location.text + location.size - digits, digits};
    heading->locus_has_length = false;
    if (digits > 0 && digits < locus->size &&
        memcmp(locus->text + locus->size - digits, length.text, digits) == 0) {
        locus->size -= digits;
        heading->length = number_of(length);
    }
}

static jumble_status describe(struct flat_heading *heading, struct parser *parser, struct span text,
                              const struct line *line)
{
    jumble_buffer *description = &heading->description;
    uint64_t limit = parser->names.options->max_header;
    heading->is_in_description = true;
    if (description->size + text.size > limit)
        return JUMBLE_FAIL(parser->error, JUMBLE_RESOURCE_EXHAUSTED,
                           "%s, line %" PRIu64 ": the description is longer than the limit of %s: "
                           "to read it, raise --max-header",
                           parser->file, line->number, jumble_name_size((double)limit).text);
    bool needs_blank = description->size > 0 && text.size > 0 && !line->continues;
    if (!jumble_buffer_append(description, " ", needs_blank) ||
        !jumble_buffer_append(description, text.text, text.size))
        return JUMBLE_NO_MEMORY(parser->error);
    return JUMBLE_OK;
}

static bool take_genbank_field(struct flat_heading *heading, struct span text)
{
    struct span rest;
    if (flat_has_keyword(text, "ACCESSION", &rest))
        take_accession(heading, next_word(&rest));
    else if (flat_has_keyword(text, "VERSION", &rest))
        take_version(heading, next_word(&rest));
    else if (flat_has_keyword(text, "CONTIG", &rest))
        heading->instead = "a CONTIG line that names its parts. At NCBI, choose GenBank (full)";
    else if (flat_has_keyword(text, "WGS", &rest) || flat_has_keyword(text, "TSA", &rest) ||
             flat_has_keyword(text, "TLS", &rest))
        heading->instead = "the accessions of a project's records, which are to be fetched";
    return flat_has_keyword(text, "ORIGIN", &rest);
}

static bool take_embl_field(struct flat_heading *heading, struct span text)
{
    struct span rest;
    if (flat_has_keyword(text, "AC", &rest))
        take_accession(heading, next_word(&rest));
    else if (flat_has_keyword(text, "SV", &rest))
        take_version(heading, next_word(&rest));
    else if (flat_has_keyword(text, "CO", &rest))
        heading->instead = "CO lines that name its parts. At ENA, choose the expanded record";
    if (!flat_has_keyword(text, "SQ", &rest))
        return false;
    if (heading->molecule == MOLECULE_UNKNOWN)
        take_extent(heading, find_extent(rest));
    return true;
}

jumble_status flat_heading_take(struct flat_heading *heading, struct parser *parser,
                                const struct line *line, bool *ends)
{
    struct span text = {line->text, line->size};
    struct span rest;
    *ends = false;
    if (line->continues)
        return heading->is_in_description ? describe(heading, parser, text, line) : JUMBLE_OK;
    if (text.size == 0 || blank_size(text.text, text.size) > 0) {
        if (heading->is_in_description)
            return describe(heading, parser, span_trimmed(text), line);
        if (heading->locus_has_length && flat_has_keyword(span_trimmed(text), "source", &rest))
            part_locus(heading, rest);
        return JUMBLE_OK;
    }
    if (flat_has_keyword(text, heading->is_genbank ? "DEFINITION" : "DE", &rest))
        return describe(heading, parser, rest, line);
    heading->is_in_description = false;
    *ends =
        heading->is_genbank ? take_genbank_field(heading, text) : take_embl_field(heading, text);
    return JUMBLE_OK;
}

jumble_status flat_heading_finish(struct flat_heading *heading, struct parser *parser)
{
    struct flat_word *name = heading->accession.size > 0 ? &heading->accession : &heading->locus;
    const struct flat_word *version = &heading->version;
    struct span description = {(const char *)heading->description.data, heading->description.size};
    if (name == &heading->accession && version->size > 0 && !memchr(name->text, '.', name->size) &&
        name->size + 1 + version->size <= sizeof name->text) {
        name->text[name->size] = '.';
        memcpy(name->text + name->size + 1, version->text, version->size);
        name->size += 1 + version->size;
    }
    /* SnapGene gives this name to all that it exports. */
    struct span word = {name->text, name->size};
    if (name == &heading->locus && parser->file != jumble_file_name("-") &&
        (span_is(word, "Exported") || span_is(word, "Exported File")))
        name->size = 0;
    description.size -= heading->is_genbank && description.size > 0 &&
                        description.text[description.size - 1] == '.';
    return stated_record_begin(parser, &(struct stated_record){{name->text, name->size},
                                                               description,
                                                               heading->molecule,
                                                               heading->topology,
                                                               heading->line});
}
