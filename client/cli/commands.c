#include "cli/commands.h"

#include <string.h>

#include "base/memory.h"
#include "program/output.h"

#define SOURCE "(NAME | --file SEQUENCES)"
#define ASK_OPERANDS SOURCE " (QUERY... | --queries FILE)"
#define ASK_OPTIONS                                                                                \
    (MEASURE_OPTIONS | MASS_OPTIONS | TAKES(EXPLAIN) | TAKES(QUERIES) | TAKES(IGNORE_COLUMNS) |    \
     TAKES(BOTH_STRANDS))
#define WEIGHING_OPTIONS (MEASURE_OPTIONS | TAKES(MOD) | TAKES(MOLECULE) | TAKES(ENDS))
#define QUERY_HELP                                                                                 \
    "\n\nA window is a substring of one record that holds no break. A query is one of:\n"          \
    "  A=3,C=2,G=1,T=4         exactly these counts, and no other symbol; or A3 C2 G1 T4\n"        \
    "  3,2,1,4                 a count per symbol, in the alphabet's order\n"                      \
    "  like=GATTACA            the counts of this text; GATTACA alone will do\n"                   \
    "  len=50,GC=35            a length, and counts of classes; the other symbols are free\n"      \
    "  len=50,GC=15..35        a range of counts; 36.. and ..14 leave an end open\n"               \
    "  len=200..1kb,GC=60%..   a range of lengths, and a percentage\n"                             \
    "  len=20,run=..3          no symbol four times in a row\n"                                    \
    "  len=19,charge=3..       a limit on any measure; see 'jumble track --help'\n"                \
    "  like=DRVYIHPF~1         at most one substitution from those counts\n"                       \
    "  mass=1479.795~10ppm     a mass, at any length; or mz=740.905~10ppm,z=2\n"                   \
    "  len=all,GC=60%..        each whole record or region\n"                                      \
    "  len=9,anchor=end,A=8..  only the window at its end, or its start"
#define MEASURE_HELP                                                                               \
    "\n\nA measure is one of:\n"                                                                   \
    "  GC, GC%       the count of a class; the same per 100 symbols\n"                             \
    "  run, run:AT   the longest run of one symbol; of one symbol of a class\n"                    \
    "  len, breaks   the positions; those of them that are breaks\n"                               \
    "  word:GAATTC   a word's occurrences; CpG is word:CG\n"                                       \
    "  lower         the letters in lower case\n"                                                  \
    "  2*AT+4*GC     a sum of counts, such as G-C\n"                                               \
    "  entropy; on dna skew, at_skew, cpg_oe and mass; on protein charge, hydropathy and mass"

static const struct command commands[] = {
    {"add", "NAME FILE...", 2, SIZE_MAX,
     SEQUENCE_OPTIONS | TAKES(REPLACE) | TAKES(APPEND) | BUILD_OPTIONS,
     "store sequences as a dataset, and index it",
     "Stores the files as one dataset, and waits for its index. A file is FASTA, FASTQ, GenBank,\n"
     "EMBL, Swiss-Prot, SnapGene, 2bit, a table or plain text. It may be compressed, or be a zip\n"
     "or tar archive of such files; - is stdin. Without --alphabet, the file's own word or else\n"
     "its first megabyte decides among dna, protein and binary.",
     "add ecoli genome.fa.gz --class GC", run_add},
    {"exists", ASK_OPERANDS, 0, SIZE_MAX, ASK_OPTIONS | TAKES(PER),
     "say whether any window matches", "Prints each query, a tab, and yes or no." QUERY_HELP,
     "exists ecoli len=100,GC=78.. like=GATTACA", run_exists},
    {"count", ASK_OPERANDS, 0, SIZE_MAX, ASK_OPTIONS | TAKES(PER), "count the matching windows",
     "Prints each query, a tab, and the number of windows that match it." QUERY_HELP,
     "count ecoli len=50,GC=35", run_count},
    {"find", ASK_OPERANDS, 0, SIZE_MAX,
     ASK_OPTIONS | TAKES(LIMIT) | TAKES(MERGE) | TAKES(MERGE_ALL) | TAKES(TRIM) | TAKES(SORTED) |
         TAKES(SHOW),
     "list the matching windows, as BED",
     "Prints a BED6 row per matching window: record, start (from 0), end (exclusive), query, 0\n"
     "and strand. Rows come by query, record, start and end.\n\n"
     "A merged region is all that matching windows cover, so as a whole it may miss the limits.\n"
     "--show GC% gives its own share, and --trim cuts off the flanks that hold none." QUERY_HELP,
     "find --file genome.fa.gz len=50,GC=..14 len=50,GC=36.. --merge-all", run_find},
    {"top", SOURCE " QUERY... --by MEASURE", 0, SIZE_MAX,
     ASK_OPTIONS | TAKES(BY) | TAKES(LOWEST) | TAKES(LIMIT) | TAKES(TRIM) | TAKES(SORTED) |
         TAKES(SHOW),
     "list the best windows that do not overlap",
     "Prints BED6 and the value of a query's best window, then of the best that overlaps none\n"
     "before it, and so on: 10 of them, unless with --limit. Ties go to the earlier, then the\n"
     "shorter. --by len gives the longest stretches." MEASURE_HELP,
     "top ecoli len=1..,GC=60%.. --by len --limit 1", run_top},
    {"track", SOURCE " MEASURE... --window LENGTH", 0, SIZE_MAX,
     WEIGHING_OPTIONS | TAKES(PER) | TAKES(WINDOW) | TAKES(STEP) | TAKES(CUMULATIVE) | TAKES(PLOT),
     "measure tiles along the sequence, or each record",
     "Prints record, start (from 0), end and each value. One measure gives bedGraph, and more\n"
     "add a header. Breaks are left out of every share. --window all gives a row per record or\n"
     "region, and --per file pools those of each file. seq, description, file and region may\n"
     "stand among the measures." MEASURE_HELP,
     "track ecoli GC% --window 1kb --plot gc.svg", run_track},
    {"segments", SOURCE " SUM [FILTER]", 1, 2,
     WEIGHING_OPTIONS | TAKES(SHOW) | TAKES(SORTED) | TAKES(TRIM),
     "list the stretches whose sum is greatest",
     "Prints BED6 and the score of each maximal-scoring segment that meets FILTER, which is a "
     "query.\n"
     "SUM needs weights of both signs. No window length has to be chosen." MEASURE_HELP,
     "segments ecoli 2*GC-3*AT len=1kb..", run_segments},
    {"islands", SOURCE, 0, 0, WEIGHING_OPTIONS | TAKES(SHOW) | TAKES(SORTED) | TAKES(TRIM),
     "list the CpG islands",
     "Prints BED6 of the CpG islands by UCSC's rule: the best stretches for 18*CpG-len that are "
     "longer\n"
     "than 200, with GC above 50% and cpg_oe above 0.6. --hard-mask leaves out repeats, as UCSC "
     "does.",
     "islands --file genome.fa.gz --show len,GC%,cpg_oe", run_segments},
    {"screen", SOURCE " (RULE... | --rules FILE)", 0, SIZE_MAX,
     WEIGHING_OPTIONS | TAKES(RULES) | TAKES(IGNORE_COLUMNS) | TAKES(BOTH_STRANDS) |
         TAKES(DETAILS) | TAKES(BED) | TAKES(HTML) | TAKES(STRICT),
     "judge each record by rules, such as a vendor's",
     "Prints each record with pass, fail or unchecked, the rules that it fails, and those that\n"
     "could not be checked. A degenerate base stands for each base that it allows.\n\n"
     "A rule is a query that every window of its lengths must meet:\n"
     "  len=all,GC=25%..65%          the whole record\n"
     "  len=50,GC=20%..80%           every 50 symbols\n"
     "  len=50,spread:GC%=..52       the greatest value less the least\n"
     "  len=all,run=..9              no symbol ten times in a row\n"
     "  len=60,anchor=end,GC=24%..   the last 60 symbols",
     "screen --file designs.fa len=50,GC=20%..80% len=all,run=..9 --html report.html", run_screen},
    {"get", SOURCE " [REGION...]", 0, SIZE_MAX, ROW_OPTIONS | TAKES(HARD_MASK),
     "print sequences as they were added",
     "Prints FASTA of the regions, or of every record. A region is NAME or NAME:FIRST-LAST, from\n"
     "1 and inclusive, as in samtools. --format raw leaves out headers and line ends.",
     "get genome chr1:1001-2000", run_get},
    {"profile", SOURCE " [CLASS | SUM]", 0, 1,
     MEASURE_OPTIONS | TAKES(EXPLAIN) | TAKES(PER) | TAKES(LENGTHS) | TAKES(WHERE) | TAKES(PLOT),
     "give a class's least and greatest count per length",
     "Prints each length that has a window, with the least and greatest count of CLASS among\n"
     "those windows. CLASS is a run of characters such as GC. With two symbols it defaults to\n"
     "the second. A sum such as G-C or charge may stand for it. Without --lengths, it prints\n"
     "every length.",
     "profile ecoli GC --lengths 1..10,100,1000 --where", run_profile},
    {"distinct", SOURCE " --lengths LIST", 0, 0, QUERY_OPTIONS | TAKES(LENGTHS) | TAKES(LIST),
     "count the distinct vectors of each length",
     "Prints each length with the number of distinct count vectors among its windows. With --list\n"
     "it prints a row per vector instead: length, the counts as a query, and number of windows.",
     "distinct ecoli --lengths 1..20", run_distinct},
    {"list", "", 0, 0, TAKES(JSON), "list the datasets", "Prints a row per dataset, by name.",
     "list --db genomes.db", run_list},
    {"info", "NAME", 1, 1, TAKES(JSON), "describe a dataset and its index",
     "Prints a dataset's alphabet, size and state, and what the build of its index did.",
     "info ecoli --json", run_info},
    {"status", "", 0, 0, TAKES(JSON), "describe the server",
     "Prints the server's version and instruction set, and how much it holds and has to do.",
     "status --server 127.0.0.1:7654", run_status},
    {"jobs", "", 0, 0, TAKES(JSON), "list the index builds",
     "Prints every unfinished build and the last 1,000 finished ones, oldest first.",
     "jobs --server 127.0.0.1:7654", run_jobs},
    {"calls", "", 0, 0, TAKES(JSON), "list the calls in progress",
     "Prints each call that a daemon is serving, oldest first: its number, its token's name, its\n"
     "dataset and query, and the seconds since it began. 'jumble cancel --call' stops one.",
     "calls --server 127.0.0.1:7654", run_calls},
    {"rebuild", "(NAME | --all)", 0, 1,
     TAKES(ALL) | TAKES(DROP_CLASSES) | TAKES(KEEP_OPTIONS) | BUILD_OPTIONS, "build an index again",
     "Builds a new index from the stored sequence. The old one answers until it is done.\n"
     "Stored classes are kept. Without --keep-options, other options start from their defaults,\n"
     "and it says when that changes a dataset's method or budget.",
     "rebuild ecoli --threads 4", run_rebuild},
    {"cancel", "(JOB | --call ID)", 0, 1, TAKES(CALL), "stop a build, or a call",
     "Stops the build with this number. Its dataset goes on answering, from the old index or by\n"
     "scanning. With --call, it stops a query or any other call in progress.",
     "cancel 3 --server 127.0.0.1:7654", run_cancel},
    {"rename", "OLD NEW", 2, 2, 0, "give a dataset another name",
     "Renames a dataset, which keeps its index and its builds.", "rename ecoli ecoli-536",
     run_rename},
    {"remove", "NAME", 1, 1, 0, "delete a dataset",
     "Deletes a dataset and its index, and cancels its builds.", "remove ecoli", run_remove},
    {"check", "[NAME]", 0, 1, 0, "look for damage",
     "Verifies the checksums of one dataset, or of the whole database. It prints a row for each\n"
     "place that is damaged (dataset, part, what is wrong, what to do), and then exits with 1.",
     "check --db genomes.db", run_check},
    {"backup", "FILE", 1, 1, TAKES(REPLACE), "copy the database while it is in use",
     "Writes the database as it was at one moment to FILE, on this machine; - is stdout. The copy\n"
     "is a database like any other, and appears whole or not at all.",
     "backup genomes-copy.db --server 127.0.0.1:7654", run_backup},
};

const struct command *commands_find(const char *name)
{
    for (size_t i = 0; i < JUMBLE_COUNT_OF(commands); i++)
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
    return NULL;
}

void commands_print_help(const struct command *command)
{
    if (command) {
        output_format("Usage: jumble %s%s%s [OPTION]...\n\n%s\n", command->name,
                      *command->operands ? " " : "", command->operands, command->details);
        flags_print(&cli_flags, command->options | COMMON_OPTIONS);
        output_format("\nExample:\n  jumble %s\n", command->example);
        return;
    }
    output_text("Usage: jumble [--server ADDRESS | --db FILE] COMMAND ...\n\n"
                "Finds the substrings that have given symbol counts.\n\nCommands:\n");
    for (size_t i = 0; i < JUMBLE_COUNT_OF(commands); i++)
        output_format("  %-9s %s\n", commands[i].name, commands[i].summary);
    flags_print(&cli_flags, COMMON_OPTIONS | TAKES(VERSION));
    output_format(
        "\nExample:\n  jumble %s\n  jumble %s\n  jumble %s\n\n'jumble COMMAND --help' says more.\n",
        commands_find("find")->example, commands_find("add")->example,
        commands_find("count")->example);
}
