/* Starting on an inquiry, for a daemon that limits memory and loads only what is needed. */
#ifndef JUMBLE_QUERY_OPEN_H
#define JUMBLE_QUERY_OPEN_H

#include "query/rows/cursor.h"

/* jumble_cursor_new, with an account. */
jumble_status jumble_cursor_open(const jumble_text *text, const jumble_index *index,
                                 const jumble_inquiry *inquiry, const jumble_monitor *monitor,
                                 jumble_account account, jumble_cursor **cursor,
                                 jumble_error *error);

bool jumble_inquiry_uses_index(const jumble_inquiry *inquiry);
/* Whether it would use the part of an index that only vectors need. */
bool jumble_inquiry_has_vectors(const jumble_inquiry *inquiry, const jumble_alphabet *alphabet);

#endif
