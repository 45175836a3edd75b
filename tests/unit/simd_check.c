/* Fails a test program that does not run at the level that JUMBLE_SIMD names. The library would
 * quietly take its best one, and a run that is meant for another would prove nothing. The check
 * comes again at the end, because a test may change the variable. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/kernel.h"
#include "sample.h"

static char asked[32];

void restore_simd_level(void)
{
    if (*asked)
        setenv("JUMBLE_SIMD", asked, 1);
    else
        unsetenv("JUMBLE_SIMD");
}

__attribute__((destructor)) static void check_level(void)
{
    const char *in_force = jumble_kernels_best()->name;
    if (*asked && strcmp(asked, in_force) != 0) {
        fprintf(stderr, "JUMBLE_SIMD asked for %s, but %s is in force\n", asked, in_force);
        _Exit(1);
    }
}

__attribute__((constructor)) static void note_level(void)
{
    const char *level = getenv("JUMBLE_SIMD");
    snprintf(asked, sizeof asked, "%s", level ? level : "");
    check_level();
}
