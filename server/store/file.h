/* The database file below SQLite: recognising it, and deciding who may use it. */
#ifndef SERVER_STORE_FILE_H
#define SERVER_STORE_FILE_H

#include "store/store.h"

#define STORE_APPLICATION_ID 0x4a4d424c /* "JMBL" */

/* Two bytes of SQLite's header say which kind of journal a file uses. */
#define FILE_MODE_OFFSET 18
#define FILE_ROLLBACK_MODE 1

struct file {
    int descriptor;
    const char *read_only; /* NULL, or what follows "the database" to say why */
    bool has_locks;
};

/* Opens the file, creating it if `access` allows, and refuses a foreign one untouched. Keep the
 * descriptor open for as long as SQLite has the file open: closing it would drop SQLite's locks. */
jumble_status file_open(const char *path, enum store_access access, struct file *file,
                        jumble_error *error);

/* Takes the lock that `access` calls for, until the descriptor is closed. Sets `*owned` instead if
 * a listening daemon has the file. */
jumble_status file_lock(const struct file *file, const char *path, enum store_access access,
                        bool *owned, jumble_error *error);

/* Whether any user can reach and read the file or its log, by its absolute path. */
bool file_is_public(const char *path);

/* That of the write-ahead log beside the file, or 0. */
uint64_t file_log_size(const char *path);
/* If SQLite could not open a read-only file by its path, sets `*location` to a URI that works. The
 * caller frees that. */
jumble_status file_locate_read_only(const struct file *file, const char *path, char **location,
                                    jumble_error *error);

jumble_status file_check_format(const char *path, int64_t application, int64_t version,
                                jumble_error *error);

/* A private daemon locks a byte for each of its jobs, so that others can tell them from jobs whose
 * command was interrupted. */
bool file_hold_job(int descriptor, uint64_t job);
bool file_job_is_held(int descriptor, uint64_t job);

/* A process also locks a byte while it reads at length, which the writers of others look for. */
void file_mark_long_read(int descriptor, bool is_reading);
bool file_has_long_read(int descriptor);

/* Whether the file system can share memory between processes, as a write-ahead log needs. */
bool file_suits_wal(int descriptor);

#endif
