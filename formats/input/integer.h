/* A signed 64-bit integer, as people, spreadsheets and NumPy write it. */
#ifndef JUMBLE_FORMATS_INPUT_INTEGER_H
#define JUMBLE_FORMATS_INPUT_INTEGER_H

#include "formats/input/span.h"

/* Returns NULL, or what is wrong with the text, to follow it in a message. */
const char *integer_parse(struct span text, int64_t *value);

/* Whether the text is meant as a value, even a bad or a missing one, and so is no column's name. */
bool integer_is_meant(struct span text);

#endif
