/* getopt_long takes any prefix that is unique. A script that relied on one would break as soon as a
 * release added a flag, so the programs take whole names only. */
#ifndef JUMBLE_BASE_FLAGS_H
#define JUMBLE_BASE_FLAGS_H

#include <getopt.h>
#include <string.h>

/* For the flag that getopt_long has just returned: its word, if that is short of `name`. */
static inline const char *jumble_abbreviated_flag(char *const *argv, const char *name)
{
    const char *word = argv[optarg == argv[optind - 1] ? optind - 2 : optind - 1];
    return strncmp(word, "--", 2) == 0 && strcspn(word + 2, "=") < strlen(name) ? word : NULL;
}

#endif
