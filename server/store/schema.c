/* The tables of format version 1. docs/storage.md explains them. */
#include "store/file.h"
#include "store/tables.h"

#define TEXT_OF(number) #number
#define VALUE_OF(name) TEXT_OF(name)

void schema_create(struct sql *sql)
{
    sql_script(sql, "PRAGMA application_id = " VALUE_OF(STORE_APPLICATION_ID));
    sql_script(sql, "PRAGMA user_version = " VALUE_OF(STORE_FORMAT_VERSION));
    sql_script(sql, "CREATE TABLE datasets (\n"
                    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
                    "  name TEXT NOT NULL UNIQUE,\n"
                    "  alphabet TEXT NOT NULL,\n"
                    "  breaks TEXT NOT NULL,\n"
                    "  records INTEGER NOT NULL,\n"
                    "  length INTEGER NOT NULL,\n"
                    "  break_count INTEGER NOT NULL,\n"
                    "  bytes INTEGER NOT NULL\n"
                    ") STRICT;\n"
                    "CREATE TABLE indexes (\n"
                    "  dataset INTEGER PRIMARY KEY REFERENCES datasets ON DELETE CASCADE,\n"
                    "  method TEXT NOT NULL,\n"
                    "  bytes INTEGER NOT NULL,\n"
                    "  seconds REAL NOT NULL,\n"
                    "  bicliques INTEGER NOT NULL,\n"
                    "  pairs_pruned INTEGER NOT NULL,\n"
                    "  pairs_direct INTEGER NOT NULL,\n"
                    "  pairs_fft INTEGER NOT NULL,\n"
                    "  budget INTEGER NOT NULL,\n"
                    "  answer_bytes INTEGER NOT NULL,\n"
                    "  threshold INTEGER NOT NULL,\n"
                    "  popular_cells INTEGER NOT NULL,\n"
                    "  whole_length INTEGER NOT NULL,\n"
                    "  longest_length INTEGER NOT NULL\n"
                    ") STRICT;\n"
                    "CREATE TABLE chunks (\n"
                    "  dataset INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,\n"
                    "  part TEXT NOT NULL,\n"
                    "  number INTEGER NOT NULL,\n"
                    "  checksum INTEGER NOT NULL,\n"
                    "  data BLOB NOT NULL,\n"
                    "  PRIMARY KEY (dataset, part, number)\n"
                    ") STRICT;\n"
                    "CREATE TABLE jobs (\n"
                    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
                    "  dataset INTEGER NOT NULL,\n"
                    "  name TEXT NOT NULL,\n"
                    "  state TEXT NOT NULL,\n"
                    "  method TEXT NOT NULL,\n"
                    "  threads INTEGER NOT NULL,\n"
                    "  seed INTEGER NOT NULL,\n"
                    "  budget INTEGER NOT NULL,\n"
                    "  reason TEXT NOT NULL DEFAULT ''\n"
                    ") STRICT;\n"
                    "CREATE INDEX jobs_by_dataset ON jobs (dataset);\n"
                    "CREATE TABLE owner (address TEXT NOT NULL) STRICT;");
}
