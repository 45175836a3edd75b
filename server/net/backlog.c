#include "net/backlog.h"

#define FEW_BYTES 1024 /* less than a stream's own size */

void backlog_note(struct backlog *backlog, struct holder *holder, size_t bytes, size_t spare)
{
    spare = spare > FEW_BYTES ? spare : 0;
    if (spare && !holder->spare)
        LIST_INSERT_HEAD(&backlog->holders, holder, link);
    else if (!spare && holder->spare)
        LIST_REMOVE(holder, link);
    backlog->bytes += bytes - holder->bytes;
    holder->bytes = bytes;
    holder->spare = spare;
}

void backlog_trim(struct backlog *backlog, size_t limit)
{
    while (backlog->bytes > limit && !LIST_EMPTY(&backlog->holders)) {
        struct holder *largest = LIST_FIRST(&backlog->holders);
        for (struct holder *at = largest; at; at = LIST_NEXT(at, link))
            if (at->spare >= largest->spare) /* of equals, the one that has waited longest */
                largest = at;
        backlog_note(backlog, largest, largest->bytes - largest->spare, 0);
        largest->give_way(largest);
    }
}
