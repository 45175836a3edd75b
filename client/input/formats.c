#include "input/formats.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"

static const struct {
    const char *magic; /* letter case aside */
    const char *phrase;
} formats[] = {
    {"\xfd"
     "7zXZ",
     "an xz file"},
    {"\x28\xb5\x2f\xfd", "a zstd file"},
    {"\x1f\x8b", "a gzip file inside a gzip file"},
    {"PK\x03\x04", "a zip archive, or a Word or Excel file"},
    {"\xd0\xcf\x11\xe0", "a Word or Excel file"},
    {"{\\rtf", "a rich-text (RTF) file"},
    {"%PDF-", "a PDF file"},
    {"BAM\x01", "a BAM file"},
    {"CRAM\x03", "a CRAM file"},
    {"\x43\x27\x41\x1a", "a 2bit file"},
    {"\x1a\x41\x27\x43", "a 2bit file"},
    {"SQLite format 3", "a SQLite database"},
    {"LOCUS  ", "a GenBank file"},
    {"ID   ", "an EMBL or UniProt flat file"},
    {"CLUSTAL ", "a Clustal alignment"},
    {"# STOCKHOLM", "a Stockholm alignment"},
    {"#NEXUS", "a NEXUS file"},
    {"##gff", "a GFF file"},
    {"##fileformat=VCF", "a VCF file"},
    {"<?xml", "an XML file"},
    {"<!doctype", "a web page (HTML)"},
    {"<html", "a web page (HTML)"},
    {"@HD\t", "a SAM file"},
    {"@SQ\t", "a SAM file"},
    {"@", "a FASTQ file"},
};

const char *foreign_format(const char *start, size_t size)
{
    const size_t tar_magic_at = 257;
    if (size > tar_magic_at + 5 && memchr(start, '\0', 100) &&
        memcmp(start + tar_magic_at, "ustar", 5) == 0)
        return "a tar archive";
    if (size >= 10 && memcmp(start, "BZh", 3) == 0 && memcmp(start + 4, "1AY&SY", 6) == 0)
        return "a bzip2 file";
    for (; size > 0 && (*start == '\n' || *start == ' '); size--)
        start++;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(formats); i++) {
        size_t length = strlen(formats[i].magic);
        if (size >= length && strncasecmp(start, formats[i].magic, length) == 0)
            return formats[i].phrase;
    }
    return memchr(start, '\0', JUMBLE_MIN(size, 64)) ? "a binary file" : NULL;
}
