/* The reserve is blocks that are allocated past the end of the file. So no other program can take
 * them, while the file's size and bytes stay as they are. Any truncation frees them, SQLite's too.
 * A file system that cannot allocate so is asked for its free space instead.
 *
 * A transaction that grows the database allocates its growth too, before it commits. So the log can
 * always be folded into the file, and then emptied.
 *
 * Deleting a dataset journals about 0.5% of its size. Moving later pages into the gap, so that the
 * file can shrink, journals all of them. Where that does not fit, it is done after the commit, in
 * steps that each make room for a larger one. */
#include "store/room.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/memory.h"
#include "store/file.h"

#define LEAST_RESERVE ((uint64_t)512 << 10)
#define RESERVED_SHARE 128
#define SHORT_LOG ((uint64_t)512 << 10) /* is left, since the next commits write over it */
#define LEAST_STEP 4                    /* pages */
#define TRIES_FOR_READERS 50

static uint64_t reserve_for(uint64_t size)
{
    return LEAST_RESERVE + size / RESERVED_SHARE;
}

/* UINT64_MAX if the file system does not say. It knows nothing of a user's quota. */
static uint64_t free_bytes(const struct room *room)
{
    struct statvfs disk;
    if (fstatvfs(room->descriptor, &disk) != 0 || disk.f_blocks == 0)
        return UINT64_MAX;
    return (uint64_t)disk.f_bavail * disk.f_frsize;
}

static uint64_t file_size(const struct room *room)
{
    struct stat file;
    return fstat(room->descriptor, &file) == 0 ? (uint64_t)file.st_size : 0;
}

/* Returns 0 or an errno. */
static int allocate(const struct room *room, uint64_t from, uint64_t to)
{
    int failed = from < to &&
                 fallocate(room->descriptor, FALLOC_FL_KEEP_SIZE, (off_t)from, (off_t)(to - from));
    return failed ? errno : 0;
}

static bool is_lack_of_space(int cause)
{
    return cause == ENOSPC || cause == EDQUOT;
}

void room_keep_reserve(const struct room *room)
{
    uint64_t size = file_size(room);
    for (uint64_t bytes = reserve_for(size); size > 0 && bytes >= LEAST_RESERVE / 4; bytes /= 2)
        if (!is_lack_of_space(allocate(room, size, size + bytes)))
            return;
}

/* Frees all past the end but what the log's pages will need. The lock keeps other processes from
 * extending the file between the look at its size and the truncation. */
static void free_past_the_end(const struct room *room)
{
    struct sql *sql = room->sql;
    if (allocate(room, 0, 1) != 0) /* so there is nothing there */
        return;
    sql_begin(sql, "BEGIN IMMEDIATE");
    uint64_t wanted = sql_database_size(sql);
    uint64_t size = file_size(room);
    if (sql_ok(sql) && size > 0 && ftruncate(room->descriptor, (off_t)size) == 0)
        allocate(room, size, wanted);
    sql_script(sql, "ROLLBACK");
    sql_end(sql, NULL);
}

void room_spend_reserve(struct room *room)
{
    free_past_the_end(room);
    room->is_frugal = true;
}

/* SQLite asks at each commit how many of its free pages to give back. */
static unsigned pages_to_give_back(void *context, const char *schema, unsigned pages,
                                   unsigned free_pages, unsigned page_size)
{
    (void)schema, (void)pages;
    struct room *room = context;
    room->has_free_pages =
        free_pages > 0 && (room->is_frugal || free_bytes(room) / 2 / page_size < free_pages);
    return room->has_free_pages ? 0 : free_pages;
}

void room_open(struct room *room)
{
    if (room->descriptor < 0)
        return;
    sqlite3_autovacuum_pages(room->sql->db, pages_to_give_back, room, NULL);
    room_keep_reserve(room);
}

void room_begin(struct room *room)
{
    room->has_free_pages = false;
    room->size_before = sql_database_size(room->sql);
}

void room_secure(struct room *room)
{
    uint64_t wanted = sql_database_size(room->sql);
    if (room->descriptor < 0 || room->is_frugal || wanted <= room->size_before)
        return;
    uint64_t size = file_size(room);
    int cached = 0; /* the commit has yet to write that to the log */
    if (room->log_of)
        sqlite3_db_status(room->sql->db, SQLITE_DBSTATUS_CACHE_USED, &cached, &(int){0}, 0);
    uint64_t unwritten = JUMBLE_MIN(wanted - room->size_before, (uint64_t)cached);
    wanted += reserve_for(wanted);
    int cause = allocate(room, size, wanted);
    if (is_lack_of_space(cause) || (cause && free_bytes(room) < wanted - size + unwritten))
        sql_fail_for_space(room->sql);
}

/* Returns false if readers keep it from that. */
static bool empty_log(const struct room *room, bool may_wait)
{
    struct sql *sql = room->sql;
    if (!room->log_of)
        return true;
    sql->most_tries = may_wait ? TRIES_FOR_READERS : 1;
    bool is_in_use = sql_number(sql, "PRAGMA wal_checkpoint(TRUNCATE)", "");
    sql->most_tries = 0;
    sql_end(sql, NULL);
    return !is_in_use;
}

static void give_back_in_steps(struct room *room, bool may_wait)
{
    struct sql *sql = room->sql;
    uint64_t page_size = (uint64_t)sql_number(sql, "PRAGMA page_size", "");
    sql_end(sql, NULL);
    room->is_frugal = true;
    for (uint64_t most = INT32_MAX; most >= LEAST_STEP && page_size > 0;) {
        if (!empty_log(room, may_wait) || atomic_load(sql->interrupted))
            return;
        uint64_t left = (uint64_t)sql_number(sql, "PRAGMA freelist_count", "");
        uint64_t fitting = JUMBLE_MAX(free_bytes(room) / 4 / page_size, LEAST_STEP);
        uint64_t step = JUMBLE_MIN(JUMBLE_MIN(left, most), fitting);
        char statement[64];
        sqlite3_snprintf(sizeof statement, statement, "PRAGMA incremental_vacuum(%d)", (int)step);
        if (step > 0)
            sql_script(sql, statement);
        jumble_status status = sql_end(sql, NULL);
        bool lacked_space = status != JUMBLE_OK && sql->lacked_space;
        if (status == JUMBLE_OK ? step == left : !lacked_space)
            return;
        most = lacked_space ? step / 2 : JUMBLE_MIN(2 * step, INT32_MAX);
    }
}

void room_tidy(struct room *room, jumble_status status, bool may_wait)
{
    bool lacked_space = status != JUMBLE_OK && room->sql->lacked_space;
    if (room->descriptor < 0)
        return;
    if (room->has_free_pages && status == JUMBLE_OK)
        give_back_in_steps(room, may_wait);
    if (room->log_of &&
        (lacked_space || room->is_frugal || file_log_size(room->log_of) > SHORT_LOG))
        empty_log(room, may_wait);
    if (lacked_space) /* a refused allocation may have taken a part */
        free_past_the_end(room);
    room->is_frugal = false;
    room_keep_reserve(room);
}
