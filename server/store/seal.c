/* The checksum of a row. Each value is hashed in turn, seeded with the hash so far plus its type.
 */
#include <xxhash.h>

#include "store/tables.h"

static void seal(sqlite3_context *context, int count, sqlite3_value **values)
{
    uint64_t hash = 0;
    for (int i = 0; i < count; i++) {
        int type = sqlite3_value_type(values[i]);
        union {
            int64_t whole;
            double real;
        } number = {0};
        const void *bytes = &number;
        size_t size = sizeof number;
        if (type == SQLITE_INTEGER) {
            number.whole = sqlite3_value_int64(values[i]);
        } else if (type == SQLITE_FLOAT) {
            number.real = sqlite3_value_double(values[i]);
        } else {
            bytes = sqlite3_value_blob(values[i]);
            size = bytes ? (size_t)sqlite3_value_bytes(values[i]) : 0;
        }
        hash = XXH3_64bits_withSeed(bytes, size, hash + (uint64_t)type);
    }
    sqlite3_result_int64(context, (int64_t)hash);
}

void seal_define(struct sql *sql)
{
    sql_define(sql, "seal", -1, seal, NULL);
}
