/* --explain: a buffered line on stderr per query. */
#ifndef CLIENT_CLI_EXPLAIN_H
#define CLIENT_CLI_EXPLAIN_H

#include "jumble_types.h"

void explain(const char *label, const jumble_explanation *explanation);
void explain_flush(void);

#endif
