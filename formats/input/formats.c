#include "formats/input/formats.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "formats/input/blanks.h"

#define BASES "ACGTUNacgtun"
#define CODES BASES "RYSWKMBDHVryswkmbdhv"
#define BLOCK 10
#define SHAPE_BYTES 4096 /* where a format shows its shape, if it has one */

static const struct {
    const char *magic; /* letter case aside */
    const char *phrase;
} formats[] = {
    {"\3757zXZ", "an xz file that was compressed again"},
    {"\x28\xb5\x2f\xfd", "a zstd file that was compressed again"},
    {"\x1f\x8b", "a gzip file that was compressed again"},
    {"\x1f\x9d", "a compress (.Z) file"},
    {"\x04\x22\x4d\x18", "an LZ4 file"},
    {"LZIP\x01", "an lzip file"},
    {"7z\xbc\xaf", "a 7-Zip archive"},
    {"Rar!\x1a", "a RAR archive"},
    {"PK\x03\x04", "a zip archive, or a Word or Excel file"},
    {"\xd0\xcf\x11\xe0", "a Word or Excel file"},
    {"{\\rtf", "a rich-text (RTF) file"},
    {"%PDF-", "a PDF file"},
    {"BAM\x01", "a BAM file"},
    {"CRAM\x02", "a CRAM file"},
    {"CRAM\x03", "a CRAM file"},
    {"BCF\x02", "a BCF file"},
    {"NCBI.sra", "an SRA archive"},
    {"\x89HDF", "an HDF5 or FAST5 file"},
    {"\x8bPOD", "a POD5 file"},
    {"\x89PNG", "a PNG image"},
    {"\xff\xd8\xff", "a JPEG image"},
    {"\x43\x27\x41\x1a", "a 2bit file"},
    {"\x1a\x41\x27\x43", "a 2bit file"},
    {"SQLite format 3", "a SQLite database"},
    {"LOCUS  ", "a GenBank file"},
    {"ID   ", "an EMBL or UniProt flat file"},
    {"CLUSTAL ", "a Clustal alignment"},
    {"# STOCKHOLM", "a Stockholm alignment"},
    {"#NEXUS", "a NEXUS file"},
    {"#MEGA", "a MEGA alignment"},
    {"##maf", "a MAF alignment"},
    {"!!AA_", "a GCG or MSF file"},
    {"!!NA_", "a GCG or MSF file"},
    {"H\tVN:Z:", "a GFA file"},
    {"version https://git-lfs", "a Git LFS pointer, not the file itself"},
    {"##gff", "a GFF file"},
    {"##fileformat=VCF", "a VCF file"},
    {"<?xml", "an XML file"},
    {"<!doctype", "a web page (HTML)"},
    {"<html", "a web page (HTML)"},
    {"@HD\t", "a SAM file"},
    {"@SQ\t", "a SAM file"},
    {"@RG\tID:", "a SAM file"},
    {"@PG\tID:", "a SAM file"},
};

static bool starts_with(const char *text, size_t size, const char *prefix)
{
    return size >= strlen(prefix) && strncasecmp(text, prefix, strlen(prefix)) == 0;
}

static const char *by_signature(const char *start, size_t size)
{
    const size_t tar_magic_at = 257;
    if (size > tar_magic_at + 5 && memchr(start, '\0', 100) &&
        memcmp(start + tar_magic_at, "ustar", 5) == 0)
        return "a tar archive";
    /* A bzip2 stream goes on with the digits of pi, or of its root if it is empty. */
    if (size >= 10 && memcmp(start, "BZh", 3) == 0 &&
        (memcmp(start + 4, "1AY&SY", 6) == 0 || memcmp(start + 4, "\x17rE8P\x90", 6) == 0))
        return "a bzip2 file";
    if (size >= 5 && memcmp(start, "ABIF\0", 5) == 0)
        return "an ABI trace";
    if (size >= 13 && start[1] == '\0' && memcmp(start + 5, "SnapGene", 8) == 0)
        return "a SnapGene file";
    size_t blanks = leading_blanks(start, size);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(formats); i++)
        if (starts_with(start + blanks, size - blanks, formats[i].magic))
            return formats[i].phrase;
    return NULL;
}

/* A stray control code further on is left to the parser, which can name its line. */
static const char *by_control_codes(const char *start, size_t size)
{
    const char *line_end = memchr(start, '\n', size);
    size_t first_line = line_end ? (size_t)(line_end - start) : size;
    size_t codes = 0;
    size = JUMBLE_MIN(size, SHAPE_BYTES);
    for (size_t i = 0; i < size; i++)
        codes += (uint8_t)start[i] < ' ' && blank_size(start + i, 1) == 0;
    bool many = codes >= 16 && codes >= size / 16;
    return many || memchr(start, '\0', JUMBLE_MIN(first_line, 64)) ? "a binary file" : NULL;
}

const char *foreign_format(const char *start, size_t size)
{
    const char *format = by_signature(start, size);
    size_t blanks = leading_blanks(start, size);
    if (!format && starts_with(start + blanks, size - blanks, "@"))
        return "a FASTQ file";
    return format ? format : by_control_codes(start, size);
}

/* Whether a line's first cells are numbers where `shape` has '9', other text at 'x', and either at
 * '?'. */
static bool has_cells(const char *line, const char *shape)
{
    for (; *shape; shape++) {
        size_t size = strcspn(line, "\t\n");
        bool is_number = strspn(line, "0123456789") == size;
        if (size == 0 || (*shape != '?' && is_number != (*shape == '9')) ||
            (shape[1] && line[size] != '\t'))
            return false;
        line += size + (shape[1] != '\0');
    }
    return true;
}

/* A name, a tab, and more bases than are in a block of plain sequence. Names such as gyrA are made
 * of IUPAC codes, so they differ from a block only in being short. */
static bool is_named_sequence(const char *line)
{
    size_t name = strcspn(line, "\t\n");
    if (line[name] != '\t' || strspn(line, "0123456789 ") == name ||
        strspn(line, BASES "-. ") == name || (name >= BLOCK && strspn(line, CODES "-. ") == name))
        return false;
    size_t bases = strspn(line + name + 1, CODES);
    return bases > BLOCK + 1 && strchr("\t\r\n", line[name + 1 + bases]);
}

/* Two counts, and then a line that is not binary text. */
static bool is_phylip(const char *text)
{
    for (int count = 0; count < 2; count++) {
        if (!isdigit((uint8_t)*text))
            return false;
        text += strspn(text, "0123456789");
        text += strspn(text, " \t");
    }
    return *text == '\n' && isalpha((uint8_t)text[strspn(text, " \t\n")]);
}

/* Its second line is a description, which FASTA would take for sequence. */
static bool is_pir(const char *text)
{
    static const char *const kinds[] = {">P1;", ">F1;", ">DL;", ">DC;", ">RL;", ">RC;", ">N1;"};
    const char *second = strchr(text, '\n');
    if (!second)
        return false;
    char stop = second[1 + strcspn(second + 1, " :\n")];
    bool may_end = strchr(second, '*') || strlen(text) == SHAPE_BYTES;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(kinds); i++)
        if (strncmp(text, kinds[i], 4) == 0)
            return (stop == ' ' || stop == ':') && may_end;
    return false;
}

/* `text` ends in a NUL, and does not start with a blank. */
static const char *by_shape(const char *text)
{
    if (*text == '>' || *text == '@')
        return is_pir(text) ? "a PIR file" : NULL;
    if (*text == '<' && (text[1] == '!' || isalpha((uint8_t)text[1])))
        return "a web page (HTML) or an XML file";
    if (strstr(text, "\nLOCUS       "))
        return "a GenBank file";
    if (is_phylip(text))
        return "a PHYLIP alignment";
    if (has_cells(text, "?9?99x?9?x?"))
        return "a SAM file";
    if (has_cells(text, "?xx99?x?"))
        return "a GFF or GTF file";
    if (has_cells(text, "x99"))
        return "a BED file or a FASTA index";
    const char *second = strchr(text, '\n'); /* the first may be a header */
    if (is_named_sequence(text) ||
        (second && has_cells(text, "xx") && is_named_sequence(second + 1)))
        return "a table of names and sequences";
    return NULL;
}

const char *foreign_sequence_format(const char *start, size_t size)
{
    const char *format = by_signature(start, size);
    if (!format)
        format = by_control_codes(start, size);
    if (format)
        return format;
    char text[SHAPE_BYTES + 1] = "";
    size_t blanks = leading_blanks(start, size);
    memcpy(text, start + blanks, JUMBLE_MIN(size - blanks, SHAPE_BYTES));
    return by_shape(text);
}
