/* The table of commands, and the help that it gives. */
#include <string.h>

#include "base/memory.h"
#include "program/output.h"
#include "sums/prepared.h"
#include "sums/sequences.h"
#include "sums/sets.h"

static const struct sums_command commands[] = {
    {"threesum", "A B S", 3, 3, 0, "the points of S that lie in A + B",
     "Prints the points of S that are a point of A plus a point of B, sorted. It finds out by\n"
     "itself whether the sets are monotone, clustered or otherwise structured.",
     "threesum a.txt b.txt s.txt --stats", run_threesum},
    {"sumset", "A B", 2, 2, WITH(WITHIN), "A + B: the sums of a point of A and a point of B",
     "Prints A + B, sorted. The time goes with its size, where that is far below |A||B|.",
     "sumset a.txt b.txt --within t.txt", run_sumset},
    {"convolve", "U V", 2, 2, WITH(WITHIN), "the convolution of two sparse vectors",
     "U and V have an index and a value on each line. The values of a repeated index add up.\n"
     "Prints each index k at which the sum of U[i] * V[k - i] is not 0, and that sum.",
     "convolve u.txt v.txt", run_convolve},
    {"minplus", "A B", 2, 2, WITH(MAX), "the (min,+) or (max,+) convolution of two sequences",
     "Prints, for each k from 0, the least A[i] + B[k - i]. The sequences may differ in length.",
     "minplus a.txt b.txt --max", run_minplus},
    {"boundary", "A B", 2, 2, 0, "the boundary of the sum of two connected monotone sets",
     "Prints x, the least y and the greatest y of A + B. Each set is a path in the plane whose\n"
     "steps change x and y by at most 1, and never turn back. Its points may come in any order.",
     "boundary a.txt b.txt", run_boundary},
    {"densest", "POINTS", 1, 1, WITH(BY_COUNT),
     "the fewest and most points in an interval of each length",
     "Prints each length, and the fewest and the most points among that many consecutive integers\n"
     "from the least point to the greatest. A repeated point counts once.",
     "densest points.txt", run_densest},
    {"necklace", "A B --circumference L", 2, 2, WITH(CIRCUMFERENCE),
     "the best alignment of two necklaces",
     "A and B hold the positions of equally many beads on a circle. Turns A, and pairs the beads\n"
     "up, so that the greatest distance between partners is least. Prints that distance, the\n"
     "rotation, and the shift s: in order of position, bead i of A goes with bead i + s of B.",
     "necklace a.txt b.txt --circumference 360", run_necklace},
    {"member", "A B [POINTS]...", 2, SIZE_MAX, WITH(POPULARITY) | WITH(SIDE) | WITH(BUDGET),
     "whether each of many points lies in A + B",
     "Preprocesses A and B, and prints each point with yes or no, in input order. Without POINTS\n"
     "it answers each line of stdin as it arrives. A lower --popularity, in pairs of grid cells,\n"
     "takes more preprocessing and makes queries quicker.",
     "member a.txt b.txt points.txt", run_member},
    {"universe", "A0 B0 A B S [A B S]...", 5, SIZE_MAX,
     WITH(TARGETS) | WITH(POPULARITY) | WITH(BUDGET), "threesum on many subsets of the same sets",
     "Preprocesses A0 and B0. Each further three files are a query: a subset A of A0, a subset B\n"
     "of B0, and any set S. Prints the query's number, from 1, with each point of S in A + B.",
     "universe a0.txt b0.txt --targets s0.txt a1.txt b1.txt s1.txt a2.txt b2.txt s2.txt",
     run_universe},
    {"star", "VERTICES EDGES --weight W", 2, 2, WITH(WEIGHT) | WITH(ALL),
     "a vertex and three neighbours of a given total weight",
     "VERTICES has lines of a vertex and its weight, and EDGES lines of two vertices. Prints the\n"
     "least centre of such a star and its three leaves, or nothing.",
     "star vertices.txt edges.txt --weight 100", run_star},
    {"wildcard", "TEXT PATTERN...", 2, SIZE_MAX, WITH(BUDGET),
     "where sparse patterns match a sparse text",
     "Each file has lines of a position and a symbol, or of positions alone. What a pattern\n"
     "leaves out, or gives symbol 0, matches anything. Prints the pattern's number, from 1, with\n"
     "each shift that moves all its symbols onto the same ones in the text.",
     "wildcard text.txt first.txt second.txt", run_wildcard},
    {"cover", "A B S", 3, 3, WITH(ALPHA) | WITH(LIST), "a BSG cover of the pairs whose sum is in S",
     "Covers the pairs with a + b in S by bicliques with small sumsets, but for a remainder.\n"
     "Prints the sizes of each biclique's sides and sumset, the pairs that it is the first to\n"
     "cover, and then the size of the remainder. The method and the seed change the cover.",
     "cover a.txt b.txt s.txt --alpha 0.01 --list", run_cover},
    {0},
};

const struct sums_command *sums_command_find(const char *name)
{
    for (const struct sums_command *command = commands; command->name; command++)
        if (strcmp(name, command->name) == 0)
            return command;
    return NULL;
}

void sums_print_help(const struct sums_command *command)
{
    if (command) {
        output_format("Usage: jumble-sums %s %s [OPTION]...\n\n%s\n", command->name,
                      command->operands, command->details);
        flags_print(&sums_flags, command->options | SHARED_OPTIONS);
        output_format("\nExample:\n  jumble-sums %s\n", command->example);
        return;
    }
    output_text(
        "Usage: jumble-sums COMMAND FILE... [OPTION]...\n\n"
        "Adds sets and sequences of signed 64-bit integers, exactly. A sequence file has one\n"
        "integer per line. A set file has one point per line, its coordinates separated by white\n"
        "space or commas. A file may be compressed, and - is stdin.\n\nCommands:\n");
    for (command = commands; command->name; command++)
        output_format("  %-10s %s\n", command->name, command->summary);
    flags_print(&sums_flags, SHARED_OPTIONS | WITH(VERSION));
    output_format("\nExample:\n  jumble-sums %s\n\n'jumble-sums COMMAND --help' says more.\n",
                  "threesum a.txt b.txt s.txt --stats");
}
