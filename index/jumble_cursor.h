/* Answering an inquiry (jumble_inquiry.h) in process, a batch of rows at a time. */
#ifndef JUMBLE_CURSOR_H
#define JUMBLE_CURSOR_H

#include "jumble.h"
#include "jumble_inquiry.h"

#ifdef __cplusplus
extern "C" {
#endif

/* It serves one thread at a time. */
typedef struct jumble_cursor jumble_cursor;

/* `index` may be NULL. The caller frees the cursor before the text, the index and the inquiry. */
JUMBLE_MUST_CHECK jumble_status jumble_cursor_new(const jumble_text *text,
                                                  const jumble_index *index,
                                                  const jumble_inquiry *inquiry,
                                                  const jumble_monitor *monitor,
                                                  jumble_cursor **cursor, jumble_error *error);
/* Gives the next rows, which may be none and last until the next call, or NULL after the last.
 * After a failure the cursor can only be freed. */
JUMBLE_MUST_CHECK jumble_status jumble_cursor_next(jumble_cursor *cursor,
                                                   const jumble_monitor *monitor,
                                                   const jumble_rows **rows, jumble_error *error);
/* Accepts NULL. */
void jumble_cursor_free(jumble_cursor *cursor);

#ifdef __cplusplus
}
#endif
#endif
