/* Which sheets of a workbook are read: those that the user names, or else the one that fits. */
#ifndef JUMBLE_FORMATS_SHEETS_CHOICE_H
#define JUMBLE_FORMATS_SHEETS_CHOICE_H

#include "formats/sheets/sheet.h"

struct sheet_wish {
    const char *names; /* as --sheet takes them, or NULL */
    bool is_shared;    /* they may be meant for another workbook of the same command */
    const char *what;  /* that a sheet should hold, such as "sequences" */
    const char *cure;  /* if several do, and --sheet is not it */
    /* Says whether the sheet's start looks like that. */
    jumble_status (*fits)(const struct sheet *sheet, void *context, bool *fits,
                          jumble_error *error);
    void *context;
};

/* `*fits` says whether the chosen sheets do. If none does, a lone filled one is chosen, so that its
 * reader can name the fault. A text needs no choice, and fits. */
jumble_status sheet_choose(struct sheet *sheet, const struct sheet_wish *wish, bool *fits,
                           jumble_error *error);

/* Replaces `*kept` by a copy of a list, which may be NULL. */
jumble_status choice_keep(char **kept, const char *list, jumble_error *error);
/* Takes the next item off a list with commas, and leaves `*rest` NULL after the last. */
struct span choice_next(const char **rest);

/* Names in quotes, with commas between them, for a message. All zeros is an empty one. */
struct listing {
    char text[256];
};

void listing_add(struct listing *listing, struct span name);

#endif
