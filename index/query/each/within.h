/* exists and count for one part, with all the work that its vectors can share. */
#ifndef JUMBLE_QUERY_EACH_WITHIN_H
#define JUMBLE_QUERY_EACH_WITHIN_H

#include "query/each/part.h"

/* Answers queries about the part in hand. They have the cursor's scope. */
jumble_status jumble_answer_part(jumble_parts *parts, const jumble_query_list *queries,
                                 const jumble_answers *answers, jumble_error *error);

#endif
