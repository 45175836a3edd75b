/* Prints the values of JUMBLE_SIMD that this processor can run, slowest first. */
#include <stdio.h>

#include "kernel/kernel.h"

int main(void)
{
    for (size_t i = 0; jumble_kernels_runnable(i); i++)
        puts(jumble_kernels_runnable(i)->name);
    return 0;
}
