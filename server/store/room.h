/* The database's room on its disk: a reserve, so that a dataset can be removed from a full one. */
#ifndef SERVER_STORE_ROOM_H
#define SERVER_STORE_ROOM_H

#include "store/sql.h"

/* It belongs to the writing connection. Without a file, every call here does nothing. */
struct room {
    struct sql *sql;
    int descriptor;       /* or -1 */
    const char *log_of;   /* the file's path if it has a write-ahead log, or else NULL */
    uint64_t size_before; /* of the database, when the transaction began */
    bool is_frugal;       /* so a commit leaves its free pages where they are */
    bool has_free_pages;  /* the last commit left some */
};

/* Takes the reserve, or as much of it as there is room for. */
void room_open(struct room *room);
/* The same again, as after SQLite has folded its log. */
void room_keep_reserve(const struct room *room);
/* Gives the reserve to the next transaction, which must not make the database larger. */
void room_spend_reserve(struct room *room);

/* Follows the start of a writing transaction. */
void room_begin(struct room *room);
/* Comes before its commit, and fails it if the database has grown and the disk cannot hold both
 * that and the reserve. */
void room_secure(struct room *room);
/* Follows its end: gives back the space of the log and of free pages, and takes the reserve again.
 * It may wait a moment for readers of the log. What it cannot do is left for the next time. */
void room_tidy(struct room *room, jumble_status status, bool may_wait);

#endif
