/* Carrying the options of one build over to the next. */
#ifndef SERVER_RPC_KEPT_OPTIONS_H
#define SERVER_RPC_KEPT_OPTIONS_H

#include "jumble_records.h"

/* Adds those of a list of classes that the options lack, unless they ask for no index. */
jumble_status keep_classes(jumble_build_options *options, const char *kept, jumble_error *error);
/* The same, and gives each number that is 0 its last value. */
jumble_status keep_options(jumble_build_options *options, const jumble_build_options *last,
                           bool keeps_method, jumble_error *error);
/* Says so if a build takes another method or budget than the last. Else it leaves `change` alone.
 */
void describe_change(const jumble_dataset *dataset, const jumble_build_options *last,
                     const jumble_build_options *options, jumble_error *change);

#endif
