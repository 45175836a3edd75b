/* A text that has the records of two others. */
#ifndef JUMBLE_TEXT_JOIN_H
#define JUMBLE_TEXT_JOIN_H

#include "jumble.h"

/* Both are finished, and have one alphabet. The result is finished, and lacks only the extras that
 * they lack. A record of unstated topology is circular if its own text or the first implies that.
 * The caller frees the result, also on failure. */
jumble_status jumble_text_join(const jumble_text *first, const jumble_text *second,
                               const jumble_monitor *monitor, jumble_text **joined,
                               jumble_error *error);

#endif
