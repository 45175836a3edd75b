#include "cli/explain.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/printable.h"
#include "program/terminal.h"

#define MAX_LABEL 4096
#define MAX_LINE (MAX_LABEL + 256)

static char lines[16 * MAX_LINE];
static size_t used;

void explain_flush(void)
{
    if (used > 0)
        terminal_clear();
    fwrite(lines, 1, used, stderr);
    used = 0;
}

void explain(const char *label, const jumble_explanation *explanation)
{
    char printable[MAX_LABEL];
    jumble_printable_copy(printable, sizeof printable, label, SIZE_MAX);
    if (used + MAX_LINE > sizeof lines)
        explain_flush();
    used += (size_t)snprintf(lines + used, MAX_LINE,
                             "%s\tcell=%s route=%s probed=%" PRIu64 " scanned=%" PRIu64
                             " verified=%" PRIu64 " shared=%" PRIu64 "\n",
                             printable, jumble_cell_name(explanation->cell),
                             jumble_route_name(explanation->route), explanation->probed,
                             explanation->scanned, explanation->verified, explanation->shared);
}
