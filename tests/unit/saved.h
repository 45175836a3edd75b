/* A text and its index, saved end to end in memory. */
#ifndef TESTS_SAVED_H
#define TESTS_SAVED_H

#include "base/memory.h"
#include "jumble.h"

typedef jumble_status index_loader(const jumble_text *text, jumble_source *source,
                                   jumble_index **index, jumble_error *error);

/* The caller frees the buffer. */
jumble_buffer save_both(const jumble_text *text, const jumble_index *index);
/* The caller frees both, also on failure. */
jumble_status load_both(const jumble_buffer *bytes, index_loader *load, jumble_text **text,
                        jumble_index **index);

#endif
