/* The table of options. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/size.h"
#include "cli/command.h"
#include "program/terminal.h"

static const struct flag table[OPTIONS] = {
    [OPTION_FILE] = {"file", "SEQUENCES",
                     "ask about files in place of a dataset; repeatable, or like *.fa"},
    [OPTION_ALPHABET] = {"alphabet", "A",
                         "dna, gc, protein, binary, bytes, letters, or classes as AG,CT"},
    [OPTION_BREAKS] = {"breaks", "CHARS", "further characters that no window may hold"},
    [OPTION_ONE_PER_LINE] = {"one-per-line", NULL, "each line of plain text is a record"},
    [OPTION_CIRCULAR] = {"circular", NULL, "let windows wrap around the end of each record"},
    [OPTION_LINEAR] = {"linear", NULL, "let none wrap, even if the file says circular"},
    [OPTION_SEQUENCE_COLUMN] = {"sequence-column", "LIST",
                                "a table's columns of sequences, by header, number or letter"},
    [OPTION_NAME_COLUMN] = {"name-column", "COLUMN",
                            "its column of names, or none to number the rows"},
    [OPTION_SHEET] = {"sheet", "LIST", "a workbook's sheets, by name or number, or all"},
    [OPTION_MAX_INPUT] = {"max-input", "SIZE",
                          "most in a file, decompressed (default: 32G; 1G of queries)"},
    [OPTION_MAX_DECODER] = {"max-decoder", "SIZE",
                            "most memory for unpacking a file (default: 2G)"},
    [OPTION_MAX_HEADER] = {"max-header", "SIZE", "longest header or description (default: 16M)"},
    [OPTION_REPLACE] = {"replace", NULL, "replace the dataset or the backup of that name"},
    [OPTION_APPEND] = {"append", NULL, "add the records to the dataset of that name"},
    [OPTION_ALL] = {"all", NULL, "every dataset"},
    [OPTION_NO_WAIT] = {"no-wait", NULL, "leave the build to the server, and return at once"},
    [OPTION_METHOD] =
        {"method", "M",
         "auto (default), prune, residue, bsg, bsg-deterministic, or scan for no index"},
    [OPTION_THREADS] = {"threads", "N", "threads for the build (default: one per processor)"},
    [OPTION_BUDGET] = {"budget", "SIZE",
                       "most space for stored answers, such as 64M (default: 5 bytes per symbol)"},
    [OPTION_CLASS] = {"class", "CLASS", "also store this class's extremes, such as GC; repeatable"},
    [OPTION_DROP_CLASSES] = {"drop-classes", NULL, "forget the classes that were stored before"},
    [OPTION_KEEP_OPTIONS] = {"keep-options", NULL,
                             "options that are not given are those of the last build"},
    [OPTION_CALL] = {"call", "ID",
                     "stop this call, which 'jumble calls' lists, in place of a build"},
    [OPTION_SEED] = {"seed", "N", "the seed of randomized steps; answers never depend on it"},
    [OPTION_QUERIES] = {"queries", "FILE", "read a query per line, or a table; - is stdin"},
    [OPTION_RULES] = {"rules", "FILE", "read a rule per line, or a table; - is stdin"},
    [OPTION_IGNORE_COLUMNS] = {"ignore-columns", "LIST",
                               "columns of the table to leave out, by header or number"},
    [OPTION_REGION] = {"region", "REGION", "only NAME or NAME:FIRST-LAST, from 1; repeatable"},
    [OPTION_REGIONS] = {"regions", "FILE", "only the regions of a BED file"},
    [OPTION_PER] = {"per", "WHAT", "answer for each record, region or file"},
    [OPTION_WINDOW] = {"window", "LENGTH",
                       "of a tile, such as 500 or 1kb; all for whole records or regions"},
    [OPTION_STEP] = {"step", "LENGTH", "from one tile to the next (default: the window)"},
    [OPTION_CUMULATIVE] = {"cumulative", NULL, "print the sum of the values so far"},
    [OPTION_BY] = {"by", "MEASURE", "rank by this measure, such as GC% or len"},
    [OPTION_LOWEST] = {"lowest", NULL, "the least values first"},
    [OPTION_BOTH_STRANDS] = {"both-strands", NULL, "also match reverse complements"},
    [OPTION_MERGE] = {"merge", NULL,
                      "join each query's windows into regions, which need not meet it"},
    [OPTION_MERGE_ALL] = {"merge-all", NULL, "join those of all the queries"},
    [OPTION_TRIM] = {"trim", NULL, "cut each region back to the classes that have a lower limit"},
    [OPTION_SORTED] = {"sorted", NULL, "by record and position, across queries"},
    [OPTION_SHOW] = {"show", "LIST",
                     "more columns: measures such as GC%, seq, description, file, region"},
    [OPTION_FORMAT] = {"format", "F",
                       "tsv or csv with a header, or json; for windows also bed or fasta"},
    [OPTION_DETAILS] = {"details", NULL,
                        "a row per record and rule, with the worst value and its place"},
    [OPTION_BED] = {"bed", "FILE", "also write the regions that break a rule"},
    [OPTION_HTML] = {"html", "FILE", "also write a report, with a plot of each design that fails"},
    [OPTION_STRICT] = {"strict", NULL, "exit with 3 unless every record passes"},
    [OPTION_LIMIT] = {"limit", "N", "print at most N rows per query"},
    [OPTION_LENGTHS] = {"lengths", "LIST", "window lengths, such as 1..100,500,1000"},
    [OPTION_WHERE] = {"where", NULL,
                      "add the record and start of the first window of each extreme"},
    [OPTION_PLOT] = {"plot", "FILE.svg", "also draw the answer"},
    [OPTION_LIST] = {"list", NULL, "print the vectors, not their number"},
    [OPTION_SUM] = {"sum", "NAME=FILE",
                    "a measure of your own: the sum of a table's weights; repeatable"},
    [OPTION_MEAN] = {"mean", "NAME=FILE", "the same, divided by the window's length"},
    [OPTION_SAME] = {"same", "CLASS", "these symbols count as one, such as IL; repeatable"},
    [OPTION_HARD_MASK] = {"hard-mask", NULL, "letters in lower case are breaks"},
    [OPTION_TOLERANCE] = {"tolerance", "T", "for masses that give none, such as 10ppm or 0.05"},
    [OPTION_MOD] = {"mod", "SHIFT",
                    "a fixed shift of mass, such as C+57.021464 or nterm+42.01; repeatable"},
    [OPTION_VARIABLE_MOD] = {"variable-mod", "SHIFT",
                             "one that each such place may have or not; repeatable"},
    [OPTION_MAX_MODS] = {"max-mods", "N", "the most variable shifts in a window (default: 3)"},
    [OPTION_ENZYME] = {"enzyme", "NAME", "masses are of its fragments, such as those of trypsin"},
    [OPTION_MISSED] = {"missed", "N", "the most cleavage sites inside a fragment (default: 2)"},
    [OPTION_SEMI] = {"semi", NULL, "only one end of a fragment need be at a site"},
    [OPTION_MOLECULE] = {"molecule", "M", "for masses on dna: dna (default) or rna"},
    [OPTION_ENDS] = {"ends", "E", "for those too: hydroxyl (default), phosphate or cyclic"},
    [OPTION_EXPLAIN] = {"explain", NULL, "say on stderr how each query was answered"},
    [OPTION_JSON] = {"json", NULL, "print JSON"},
    [OPTION_SERVER] = {"server", "ADDRESS",
                       "a daemon at unix:PATH or [tls://]HOST:PORT (or $JUMBLE_SERVER)"},
    [OPTION_DB] = {"db", "FILE", "a database file (or $JUMBLE_DB; default ./jumble.db)"},
    [OPTION_TOKEN_FILE] = {"token-file", "FILE",
                           "holds the server's token (or $JUMBLE_TOKEN_FILE, $JUMBLE_TOKEN)"},
    [OPTION_TLS_CA] = {"tls-ca", "FILE",
                       "use TLS, and trust these certificates (or $JUMBLE_TLS_CA)"},
    [OPTION_TLS_NAME] = {"tls-name", "NAME",
                         "use TLS, and expect this host name (or $JUMBLE_TLS_NAME)"},
    [OPTION_ALLOW_INSECURE] = {"allow-insecure", NULL,
                               "send the token beyond loopback even without TLS"},
    [OPTION_CONNECT_TIMEOUT] = {"connect-timeout", "SECONDS",
                                "how long a server has to greet (default 15)"},
    [OPTION_TIMEOUT] = {"timeout", "SECONDS", "give up after this long"},
    [OPTION_HELP] = {"help", NULL, "print this help"},
    [OPTION_VERSION] = {"version", NULL, "print the version"},
};

const struct flag_table cli_flags = {table,
                                     OPTIONS,
                                     OPTION_HELP,
                                     TAKES(FILE) | TAKES(CLASS) | TAKES(REGION) | TAKES(SHOW) |
                                         TAKES(SUM) | TAKES(MEAN) | TAKES(SAME) | TAKES(MOD) |
                                         TAKES(VARIABLE_MOD),
                                     TAKES(BREAKS),
                                     19,
                                     TAKES(FILE)};

void options_free(struct invocation *invocation)
{
    for (unsigned id = 0; id < OPTIONS; id++)
        free(invocation->values[id].items);
}

jumble_status option_number(struct invocation *invocation, enum option_id id, uint64_t least,
                            uint64_t most, uint64_t *value)
{
    const char *text = invocation->option[id];
    if (text && (!jumble_parse_whole(text, strlen(text), value) || *value < least || *value > most))
        return JUMBLE_INVALID(&invocation->error,
                              "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                              table[id].name, least, most, text);
    return JUMBLE_OK;
}

static jumble_status option_size(struct invocation *invocation, enum option_id id, const char *flag,
                                 uint64_t *bytes)
{
    const char *text = invocation->option[id];
    return text ? jumble_parse_size(flag, text, bytes, &invocation->error) : JUMBLE_OK;
}

void show_warning(void *context, const char *message)
{
    (void)context;
    terminal_warn(message);
}

jumble_status option_reading(struct invocation *invocation, jumble_read_options *options)
{
    *options = (jumble_read_options){.warn = show_warning};
    JUMBLE_TRY(option_size(invocation, OPTION_MAX_INPUT, "--max-input", &options->max_input));
    JUMBLE_TRY(option_size(invocation, OPTION_MAX_DECODER, "--max-decoder", &options->max_decoder));
    return option_size(invocation, OPTION_MAX_HEADER, "--max-header", &options->max_header);
}
