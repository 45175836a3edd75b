/* Printing the same JSON value either as JSON or for people. Each takes over its value, which may
 * be NULL for lack of memory. */
#ifndef CLIENT_CLI_REPORT_H
#define CLIENT_CLI_REPORT_H

#include <jansson.h>

#include "cli/command.h"

/* For people: a line per field. */
jumble_status report_object(struct invocation *invocation, json_t *object);
/* For people: a row per object, with these fields as columns. The list ends in NULL. */
jumble_status report_array(struct invocation *invocation, json_t *array,
                           const char *const *columns);

#endif
