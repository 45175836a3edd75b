#include "formats/sequences/molecule.h"

#include "formats/sequences/residues.h"

#define SAMPLE 4096
#define LEAST_BASES 12 /* fewer may well be a peptide */

enum molecule molecule_of_letters(struct span sample)
{
    size_t letters = 0;
    size_t bases = 0;
    size_t pyrimidines = 0;
    size_t no_codes = 0;
    for (size_t i = 0; i < sample.size; i++) {
        unsigned kind = residue_kind(sample.text[i]);
        if (!(kind & ALL_UNGAPPED))
            continue;
        letters++;
        bases += (kind & ALL_BASES) != 0;
        pyrimidines += strchr("ctu", sample.text[i] | 0x20) != NULL;
        no_codes += kind & ALL_RESIDUES && !(kind & ALL_CODES) && !strchr("Xx", sample.text[i]);
    }
    /* Silk is nearly all A and G. */
    if (letters >= LEAST_BASES && 10 * bases >= 9 * letters &&
        (bases == letters || 10 * pyrimidines >= letters))
        return MOLECULE_NUCLEOTIDES;
    return 10 * no_codes > letters && 2 * bases < letters ? MOLECULE_PROTEIN : MOLECULE_UNKNOWN;
}

static enum molecule molecule_so_far(const struct parser *parser)
{
    const jumble_alphabet *alphabet = parser_alphabet(parser);
    const jumble_buffer *read = &parser->batch.characters;
    const char *name = alphabet ? alphabet->name : parser->stated_alphabet;
    if (!name)
        return molecule_of_letters(
            (struct span){(const char *)read->data, JUMBLE_MIN(read->size, SAMPLE)});
    if (strcmp(name, "dna") == 0 || strcmp(name, "gc") == 0)
        return MOLECULE_NUCLEOTIDES;
    return strcmp(name, "protein") == 0 ? MOLECULE_PROTEIN : MOLECULE_UNKNOWN;
}

bool molecule_clashes(const struct parser *parser, enum molecule molecule)
{
    enum molecule other = molecule == MOLECULE_UNKNOWN ? molecule : molecule_so_far(parser);
    return other != MOLECULE_UNKNOWN && other != molecule;
}

jumble_status molecule_decline(struct parser *parser, enum molecule molecule)
{
    return parser_decline(parser, molecule == MOLECULE_PROTEIN
                                      ? "protein, and nucleotides are being read. To read the "
                                        "proteins instead, give --alphabet protein"
                                      : "nucleotides, and proteins are being read. To read the "
                                        "nucleotides instead, give --alphabet dna");
}

jumble_status molecule_state(struct parser *parser, enum molecule molecule, const char *record)
{
    bool is_protein = molecule == MOLECULE_PROTEIN;
    if (!molecule_clashes(parser, molecule)) {
        if (molecule != MOLECULE_UNKNOWN)
            parser->stated_alphabet = is_protein ? "protein" : "dna";
        return JUMBLE_OK;
    }
    if (!parser->has_record && byte_input_is_member(parser->bytes))
        return molecule_decline(parser, molecule);
    const char *stated = is_protein ? "a protein" : "nucleotides";
    if (!parser->alphabet)
        return BAD_FILE(parser->error,
                        "%s says that record '%.200s' is %s, but the records before it are %s: a "
                        "dataset has one alphabet, so read them apart",
                        parser->file, record, stated, is_protein ? "nucleotides" : "proteins");
    if (parser_may_remark(parser, REMARK_KIND))
        options_warn(parser->names.options,
                     "%s says that record '%.200s' is %s, but it is read in alphabet %s",
                     parser->file, record, stated, parser->alphabet->name);
    return JUMBLE_OK;
}
