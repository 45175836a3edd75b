/* An open store, as its opening and its transactions both see it. */
#ifndef SERVER_STORE_STATE_H
#define SERVER_STORE_STATE_H

#include <pthread.h>

#include "store/file.h"
#include "store/room.h"

#define MAX_IDLE_READERS 8

struct store {
    char *path;     /* absolute, so that SQLite never takes it for a URI */
    char *location; /* what SQLite opens: the path, or a URI */
    enum store_access access;
    struct file file;
    bool has_log; /* or else a rollback journal */
    atomic_bool interrupted;

    pthread_mutex_t writing;
    struct sql writer;
    struct room room;
    atomic_bool is_changing;
    atomic_uint held_writers; /* that wait for the long readers */

    pthread_mutex_t idle_mutex; /* guards the idle readers, and changes to the count of long ones */
    sqlite3 *idle[MAX_IDLE_READERS];
    size_t idle_count;
    atomic_uint long_readers;
};

/* Opens a connection that has the functions which the statements use. */
void store_connect(struct store *store, struct sql *sql);

#endif
