#include "formats/input/formats.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "formats/input/blanks.h"

#define BLOCK 10
#define SHAPE_BYTES 4096 /* where a format shows its shape, if it has one */

#define SEQRET(format) "seqret -auto -stdout -sformat " format " FILE"
#define UNPACK(command) command, "unpack it"
#define NO_SEQUENCE "it holds no sequence, but you can "
#define BASECALL NULL, "it holds signals, so basecall it first, with dorado basecaller --emit-fastq"
#define DOWNLOAD NULL, "download the sequences again, as FASTA"

/* A format that is read has a row too, since a file of queries or regions may be one by mistake. */
// clang-format off
static const struct foreign
    atoms = {"a PDB structure", "awk '/^ATOM.........CA [ A]/ {c = substr($0, 22, 1); if (c != last) "
             "print \"\\n>\" c; last = c; printf \"%s \", substr($0, 18, 3)}' FILE", NULL},
    bam = {"a BAM file", "samtools fasta FILE", NULL},
    bed = {"a BED file or a FASTA index", "bedtools getfasta -fi GENOME.fa -bed FILE",
           NO_SEQUENCE "give it to --regions, or cut out its regions"},
    binary = {"a binary file", NULL, "to search its bytes as they are, give --alphabet bytes"},
    bzip2 = {"a bzip2 file", UNPACK("bzcat FILE")},
    cram = {"a CRAM file", "samtools fasta --reference GENOME.fa FILE", NULL},
    fastq = {"a FASTQ file", NULL, NULL},
    genbank = {"a GenBank file", NULL, NULL},
    gfa = {"a GFA file", "awk '$1 == \"S\" {print \">\" $2; print $3}' FILE", NULL},
    gff = {"a GFF or GTF file", "bedtools getfasta -fi GENOME.fa -bed FILE",
           "its sequences, if any, follow a line ##FASTA. Or cut its features out of the genome"},
    gff_with_fasta = {"a GFF file", "sed '1,/^##FASTA/d' FILE", NULL},
    html = {"a web page (HTML)", "w3m -dump -T text/html FILE",
            "a download may have failed. If the page shows the sequences, convert it"},
    markup = {"a web page (HTML) or an XML file", DOWNLOAD},
    mmcif = {"an mmCIF structure", DOWNLOAD},
    msf = {"an MSF alignment", SEQRET("msf"), NULL},
    open_document = {"an OpenDocument file", NULL, "save it as .xlsx, CSV or plain text"},
    pdb = {"a PDB structure", SEQRET("pdbseq"), NULL},
    phylip = {"a PHYLIP alignment", SEQRET("phylip"), NULL},
    pir = {"a PIR file", SEQRET("pir"), NULL},
    sam = {"a SAM file", "samtools fasta FILE", NULL},
    snapgene = {"a SnapGene file", NULL, NULL},
    tar = {"a tar archive", UNPACK("tar -xOf FILE")},
    trace = {"an ABI trace", SEQRET("abi"), NULL},
    two_bit = {"a 2bit file", NULL, NULL},
    variants = {"a VCF or BCF file", "bcftools consensus -f GENOME.fa FILE",
                NO_SEQUENCE "index it, and apply it to the genome"};

const struct foreign foreign_word = {
    "a Word file", "unzip -p FILE word/document.xml | "
    "sed -E 's,</w:p>|<w:br/>,\\n,g; s/<[^>]*>//g; s/&gt;/>/g'", NULL};

#define FOREIGN(...) &(const struct foreign){__VA_ARGS__}

static const struct {
    const char *magic; /* letter case aside */
    const struct foreign *format;
} formats[] = {
    {"\3757zXZ", FOREIGN("an xz file that was compressed again", UNPACK("zstd -dcf FILE"))},
    {"\x28\xb5\x2f\xfd", FOREIGN("a zstd file that was compressed again", UNPACK("zstd -dcf FILE"))},
    {"\x1f\x8b", FOREIGN("a gzip file that was compressed again", UNPACK("zstd -dcf FILE"))},
    {"\x1f\x9d", FOREIGN("a compress (.Z) file", UNPACK("zcat FILE"))},
    {"\x04\x22\x4d\x18", FOREIGN("an LZ4 file", UNPACK("lz4 -dc FILE"))},
    {"LZIP\x01", FOREIGN("an lzip file", UNPACK("lzip -dc FILE"))},
    {"7z\xbc\xaf", FOREIGN("a 7-Zip archive", UNPACK("bsdtar -xOf FILE"))},
    {"Rar!\x1a", FOREIGN("a RAR archive", UNPACK("bsdtar -xOf FILE"))},
    {"PK\x03\x04", FOREIGN("a zip archive, or a Word or Excel file", UNPACK("bsdtar -xOf FILE"))},
    {"\xd0\xcf\x11\xe0", FOREIGN("an old Word or Excel file", "catdoc -w FILE",
                                 "save a sheet as .xlsx or CSV. Convert a document")},
    {"{\\rtf", FOREIGN("a rich-text (RTF) file", "catdoc -w FILE", NULL)},
    {"%PDF-", FOREIGN("a PDF file", "pdftotext -layout FILE -", NULL)},
    {"BAM\x01", &bam},
    {"CRAM\x02", &cram},
    {"CRAM\x03", &cram},
    {"BCF\x02", &variants},
    {"NCBI.sra", FOREIGN("an SRA archive", "fastq-dump --stdout --split-spot FILE", NULL)},
    {"\x89HDF", FOREIGN("an HDF5 or FAST5 file", BASECALL)},
    {"\x8bPOD", FOREIGN("a POD5 file", BASECALL)},
    {"\x89PNG", FOREIGN("a PNG image", NULL, NULL)},
    {"\xff\xd8\xff", FOREIGN("a JPEG image", NULL, NULL)},
    {"\x43\x27\x41\x1a", &two_bit},
    {"\x1a\x41\x27\x43", &two_bit},
    {"SQLite format 3", FOREIGN("a SQLite database", NULL, "if jumble made it, give it to --db")},
    {"LOCUS  ", &genbank},
    {"ID   ", FOREIGN("an EMBL or UniProt flat file", NULL, NULL)},
    {"CLUSTAL ", FOREIGN("a Clustal alignment", SEQRET("clustal"), NULL)},
    {"MUSCLE (", FOREIGN("a Clustal alignment", "sed 1s/MUSCLE/CLUSTAL/ FILE | seqret -filter", NULL)},
    {"# STOCKHOLM", FOREIGN("a Stockholm alignment", SEQRET("stockholm"), NULL)},
    {"#NEXUS", FOREIGN("a NEXUS file", SEQRET("nexus"), NULL)},
    {"#MEGA", FOREIGN("a MEGA alignment", SEQRET("mega"), NULL)},
    {"##maf", FOREIGN("a MAF alignment", "awk '$1 == \"s\" {print \">\" $2 \":\" $3; print $7}' FILE",
                      NULL)},
    {"!!AA_MULTIPLE", &msf},
    {"!!NA_MULTIPLE", &msf},
    {"PileUp\n\n", &msf},
    {"!!AA_", FOREIGN("a GCG file", SEQRET("gcg"), NULL)},
    {"!!NA_", FOREIGN("a GCG file", SEQRET("gcg"), NULL)},
    {"H\tVN:Z:", &gfa},
    {"HEADER    ", &pdb},
    {"version https://git-lfs", FOREIGN("a Git LFS pointer, not the file itself", NULL,
                                        "fetch the file with: git lfs pull")},
    {"##gff", &gff},
    {"##fileformat=VCF", &variants},
    {"<?xml", FOREIGN("an XML file", DOWNLOAD)},
    {"{\"", FOREIGN("a JSON file", DOWNLOAD)},
    {"<!doctype", &html},
    {"<html", &html},
    {"@HD\t", &sam},
    {"@SQ\t", &sam},
    {"@RG\tID:", &sam},
    {"@PG\tID:", &sam},
};
// clang-format on

static bool starts_with(const char *text, size_t size, const char *prefix)
{
    return size >= strlen(prefix) && strncasecmp(text, prefix, strlen(prefix)) == 0;
}

static const struct foreign *by_signature(const char *start, size_t size)
{
    const size_t tar_magic_at = 257;
    if (size > tar_magic_at + 5 && memchr(start, '\0', 100) &&
        memcmp(start + tar_magic_at, "ustar", 5) == 0)
        return &tar;
    /* A bzip2 stream goes on with the digits of pi, or of its root if it is empty. */
    if (size >= 10 && memcmp(start, "BZh", 3) == 0 &&
        (memcmp(start + 4, "1AY&SY", 6) == 0 || memcmp(start + 4, "\x17rE8P\x90", 6) == 0))
        return &bzip2;
    if (size >= 5 && memcmp(start, "ABIF\0", 5) == 0)
        return &trace;
    if (size >= 13 && start[1] == '\0' && memcmp(start + 5, "SnapGene", 8) == 0)
        return &snapgene;
    /* A zip names its first member at byte 30, and each other one before its data. */
    if (starts_with(start, size, "PK\x03\x04") && size > 38 &&
        memcmp(start + 30, "mimetype", 8) == 0)
        return &open_document;
    if (starts_with(start, size, "PK\x03\x04") && memmem(start, size, "word/document.xml", 17))
        return &foreign_word;
    if (starts_with(start, size, "##gff") && memmem(start, size, "\n##FASTA", 8))
        return &gff_with_fasta;
    size_t blanks = leading_blanks(start, size);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(formats); i++)
        if (starts_with(start + blanks, size - blanks, formats[i].magic))
            return formats[i].format;
    return NULL;
}

/* A stray control code further on is left to the parser, which can name its line. */
static const struct foreign *by_control_codes(const char *start, size_t size)
{
    const char *line_end = memchr(start, '\n', size);
    size_t first_line = line_end ? (size_t)(line_end - start) : size;
    size_t codes = 0;
    size = JUMBLE_MIN(size, SHAPE_BYTES);
    for (size_t i = 0; i < size; i++)
        codes += (uint8_t)start[i] < ' ' && blank_size(start + i, 1) == 0;
    bool many = codes >= 16 && codes >= size / 16;
    return many || memchr(start, '\0', JUMBLE_MIN(first_line, 64)) ? &binary : NULL;
}

const char *foreign_format(const char *start, size_t size)
{
    const struct foreign *format = by_signature(start, size);
    size_t blanks = leading_blanks(start, size);
    if (!format && starts_with(start + blanks, size - blanks, "@"))
        format = &fastq;
    format = format ? format : by_control_codes(start, size);
    return format ? format->phrase : NULL;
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

/* Two counts, and then a line that is not binary text. "10 20" above two blocks is a ruler. */
static bool is_phylip(const char *text)
{
    unsigned long counts[2];
    for (int i = 0; i < 2; i++) {
        char *end;
        if (!isdigit((uint8_t)*text))
            return false;
        counts[i] = strtoul(text, &end, 10);
        text = end + strspn(end, " \t");
    }
    const char *row = text + strspn(text, " \t\n");
    size_t letters = 0;
    for (const char *at = row; *at && *at != '\n'; at++)
        letters += !is_blank(*at);
    bool is_ruler = counts[0] % BLOCK == 0 && counts[1] == counts[0] + BLOCK &&
                    strcspn(row, " \n") >= BLOCK && letters < 3 * BLOCK;
    return *text == '\n' && isalpha((uint8_t)*row) && !is_ruler;
}

/* Its second line is a description, which FASTA would take for sequence. */
static bool is_pir(const char *text)
{
    static const char *const kinds[] = {">P1;", ">F1;", ">DL;", ">DC;", ">RL;",
                                        ">RC;", ">N1;", ">N3;", ">D1;", ">XX;"};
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
static const struct foreign *by_shape(const char *text)
{
    if (*text == '>' || *text == '@')
        return is_pir(text) ? &pir : NULL;
    if (*text == '<' && (text[1] == '!' || isalpha((uint8_t)text[1])))
        return &markup;
    if (strstr(text, "\nLOCUS       "))
        return &genbank;
    if (is_phylip(text))
        return &phylip;
    if (strncmp(text, "data_", 5) == 0 && strstr(text, "\n_entry.id"))
        return &mmcif;
    if (strstr(text, "\nATOM      1 ") || strncmp(text, "ATOM      1 ", 12) == 0)
        return &atoms;
    if (strstr(text, " MSF: ") && strstr(text, " Check: "))
        return &msf;
    if (strncmp(text, "S\t", 2) == 0 && has_cells(text, "x?x") && strstr(text, "\nS\t"))
        return &gfa;
    if (has_cells(text, "?9?99x?9?x?"))
        return &sam;
    if (has_cells(text, "?xx99?x?"))
        return &gff;
    if (has_cells(text, "x99"))
        return &bed;
    return NULL;
}

static const struct foreign *find_foreign(const char *start, size_t size)
{
    const struct foreign *format = by_signature(start, size);
    if (!format)
        format = by_control_codes(start, size);
    if (format)
        return format;
    char text[SHAPE_BYTES + 1] = "";
    size_t blanks = leading_blanks(start, size);
    memcpy(text, start + blanks, JUMBLE_MIN(size - blanks, SHAPE_BYTES));
    return by_shape(text);
}

const char *foreign_sequence_format(const char *start, size_t size)
{
    const struct foreign *format = find_foreign(start, size);
    return format ? format->phrase : NULL;
}

jumble_status foreign_sequence_refuse(const char *start, size_t size, const char *file,
                                      jumble_error *error)
{
    const struct foreign *format = find_foreign(start, size);
    return format ? foreign_refuse(format, file, error) : JUMBLE_OK;
}
