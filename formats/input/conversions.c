#include "formats/input/conversions.h"

#include <stdio.h>
#include <string.h>

#include "formats/input/bytes.h"

#define SHELL_SAFE "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./+,-"
#define LONGEST_PATH 200

/* The command is meant to be pasted, so a name that a shell would act on is not put into it. */
static bool can_be_pasted(const char *file)
{
    return file != jumble_file_name("-") && *file != '-' && strlen(file) <= LONGEST_PATH &&
           file[strspn(file, SHELL_SAFE)] == '\0';
}

jumble_status foreign_refuse(const struct foreign *format, const char *file, jumble_error *error)
{
    const char *advice = format->advice;
    if (!format->command)
        return BAD_FILE(error, "%s looks like %s: %s", file, format->phrase,
                        advice ? advice
                               : "give FASTA, FASTQ, GenBank, EMBL, SnapGene, 2bit, a table or "
                                 "plain text, as it is, compressed, or in a zip or tar archive");
    const char *place = strstr(format->command, "FILE");
    return BAD_FILE(error, "%s looks like %s: %s with: %.*s%s%s > converted.txt", file,
                    format->phrase, advice ? advice : "convert it", (int)(place - format->command),
                    format->command, can_be_pasted(file) ? file : "FILE", place + strlen("FILE"));
}
