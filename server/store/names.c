/* Finding a dataset by name. The table and its index of names are two copies of every name, so
 * damage to one is never taken for another dataset, or for none. */
#include "store/tables.h"

static int64_t by_index(struct sql *sql, const char *name)
{
    return sql_number(sql, "SELECT id FROM datasets WHERE name = ?", "t", name);
}

static int64_t by_table(struct sql *sql, const char *name)
{
    return sql_number(sql, "SELECT id FROM datasets NOT INDEXED WHERE name = ?", "t", name);
}

static bool is_intact(struct sql *sql, int64_t id)
{
    return sql_number(sql, "SELECT " DATASET_IS_INTACT " FROM datasets WHERE id = ?", "i", id);
}

int64_t names_look_up(struct sql *sql, const char *name)
{
    int64_t indexed = by_index(sql, name);
    if (sql_number(sql, "SELECT name = ? FROM datasets WHERE id = ?", "ti", name, indexed))
        return indexed;
    int64_t listed = by_table(sql, name);
    if (listed != 0 || indexed == 0)
        return listed;
    if (is_intact(sql, indexed)) /* and so another dataset's */
        SQL_FAIL(sql, JUMBLE_DATA_LOSS, "the database is damaged where it names '%s'", name);
    return indexed;
}

int64_t names_find(struct sql *sql, const char *name)
{
    int64_t id = names_look_up(sql, name);
    if (id == 0)
        SQL_FAIL(sql, JUMBLE_NOT_FOUND, "there is no dataset named '%s'", name);
    return id;
}

int64_t names_find_intact(struct sql *sql, const char *name)
{
    int64_t id = names_find(sql, name);
    if (!is_intact(sql, id))
        SQL_FAIL(sql, JUMBLE_DATA_LOSS,
                 "the description of dataset '%s' is damaged: add it again with --replace", name);
    return id;
}

void names_mend(struct sql *sql, const char *name)
{
    if (by_index(sql, name) != by_table(sql, name))
        sql_script(sql, "REINDEX datasets");
}
