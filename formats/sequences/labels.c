/* Most lines of an alignment come through here, so each test stops at the first run of gaps. */
#include "formats/sequences/labels.h"

#include "formats/sequences/residues.h"

#define LONGEST_LABEL 11
#define MOST_PARTS 5 /* a sequence, and a label and a linker at each end */

size_t dash_size(struct span text, bool at_end)
{
    static const char dashes[][4] = {"\u2010", "\u2011", "\u2013", "\u2014", "\u2212"};
    const size_t size = sizeof *dashes - 1;
    char outer = (char)(text.size == 0 ? 0 : text.text[at_end ? text.size - 1 : 0]);
    if ((uint8_t)outer < 0x80 || text.size < size)
        return outer == '-';
    for (size_t i = 0; i < JUMBLE_COUNT_OF(dashes); i++)
        if (memcmp(text.text + (at_end ? text.size - size : 0), dashes[i], size) == 0)
            return size;
    return 0;
}

static bool is_label(struct span word)
{
    /* By their size, each with a blank after it. None is spelt in bases alone. */
    static const char *const labels[LONGEST_LABEL + 1] = {
        [1] = "H P Z ",
        [2] = "Ac Bz OH ",
        [3] =
            ("ABY Abz AFC Ahx AMC BBQ BHQ Bio Boc Cbz CHO CMK Cy3 Cy5 Cy7 DIG Dnp FAM FMK H2N HEX "
             "JOE JUN Mca MGB Myr NBD NED NFQ NH2 OEt OMe Pam PEG PET pNA PO4 QSY ROX Suc TET "
             "TMR VIC "),
        [4] = ("5FAM 6FAM AEEA IBFQ BHQ1 BHQ2 BHQ3 COOH DBCO DOTA FITC Fmoc NHMe Palm PEG2 PEG3 "
               "PEG4 Phos "),
        [5] =
            "5-FAM 6-Ahx 6-FAM amide Amino Azide BHQ-1 BHQ-2 BHQ-3 CONH2 Cy3.5 Cy5.5 EDANS TAMRA ",
        [6] = "Acetyl Biotin Dabcyl Dabsyl Dansyl Formyl IABkFQ MeOSuc MGBNFQ ",
        [7] = "5-TAMRA 6-TAMRA Eclipse ",
        [8] = "Stearoyl Succinyl TexasRed ",
        [9] = "Myristoyl Palmitoyl Rhodamine ",
        [10] = "Biotin-TEG ",
        [11] = "Cholesterol Digoxigenin Fluorescein "};
    for (const char *label = labels[word.size]; *label; label += word.size + 1)
        if (((*label ^ *word.text) & ~0x20) == 0 && strncasecmp(label, word.text, word.size) == 0)
            return true;
    return false;
}

size_t label_size(struct span text, bool at_end)
{
    size_t found = 0;
    for (size_t size = 1 + at_end; size <= LONGEST_LABEL && size + 1 < text.size; size++) {
        if ((signed char)text.text[at_end ? text.size - size - 1 : size] > '-')
            continue;
        struct span rest = {text.text + (at_end ? 0 : size), text.size - size};
        size_t dash = dash_size(rest, at_end);
        if (dash == 0)
            continue;
        if (dash_size((struct span){rest.text + (at_end ? 0 : dash), rest.size - dash}, at_end) > 0)
            break; /* a run of gaps */
        if (is_label((struct span){at_end ? rest.text + rest.size : text.text, size}))
            found = size;
    }
    return found;
}

struct joined_word label_suspect(struct span text)
{
    struct span parts[MOST_PARTS];
    struct joined_word found = {{"", 0}, false};
    const char *end = text.text + text.size;
    size_t count = 0;
    size_t longest = 0;
    for (const char *at = text.text, *dash = at; dash; at += parts[count++].size + (dash != NULL)) {
        dash = memchr(at, '-', (size_t)(end - at));
        if (count == MOST_PARTS || dash == at || at == end)
            return found;
        parts[count] = (struct span){at, (size_t)((dash ? dash : end) - at)};
        longest = parts[count].size > parts[longest].size ? count : longest;
    }
    for (size_t i = 0; i < count; i++)
        if (i != longest && parts[i].size > LONGEST_LABEL)
            return found;
    unsigned body = count > 1 ? residues_kind(parts[longest]) : 0;
    if (!(body & ALL_UNGAPPED) || !(body & (ALL_CAPITALS | ALL_SMALL | ALL_BASES)))
        return found;
    for (size_t i = 0; i < count && !found.stands_out; i++) {
        unsigned kind = residues_kind(parts[i]);
        if (i == longest || parts[i].size < 2 || !(kind & ALL_UNGAPPED) || kind & body & ALL_BASES)
            continue;
        found.word = parts[i];
        found.stands_out = !(kind & body & (ALL_CAPITALS | ALL_SMALL)) ||
                           (body & ALL_BASES && parts[longest].size >= 10 && !(kind & ALL_CODES));
    }
    return found;
}
