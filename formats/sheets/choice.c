#include "formats/sheets/choice.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

jumble_status choice_keep(char **kept, const char *list, jumble_error *error)
{
    char *copy = list ? strdup(list) : NULL;
    if (list && !copy)
        return JUMBLE_NO_MEMORY(error);
    free(*kept);
    *kept = copy;
    return JUMBLE_OK;
}

struct span choice_next(const char **rest)
{
    const char *end = strchrnul(*rest, ',');
    struct span item = span_trimmed((struct span){*rest, (size_t)(end - *rest)});
    *rest = *end ? end + 1 : NULL;
    return item;
}

void listing_add(struct listing *listing, struct span name)
{
    size_t used = strlen(listing->text);
    size_t room = sizeof listing->text - used;
    if (room > 80)
        snprintf(listing->text + used, room, "%s'%.*s'", used ? ", " : "", SPAN_SHOWN(name));
    else if (listing->text[used - 1] == '\'')
        snprintf(listing->text + used, room, " and more");
}

static struct span name_of(const struct worksheet *sheet)
{
    return span_trimmed((struct span){sheet->name, strlen(sheet->name)});
}

/* By name, or else by number among the tabs that are shown, or else all of those. */
static bool mark(struct sheet *sheet, struct span item)
{
    const struct workbook *book = &sheet->book;
    for (size_t i = 0; i < book->sheet_count; i++) {
        struct span name = name_of(&book->sheets[i]);
        if (name.size == item.size && strncasecmp(name.text, item.text, item.size) == 0)
            return sheet->is_chosen[i] = true;
    }
    uint64_t number = 0;
    bool found = false;
    jumble_parse_whole(item.text, item.size, &number);
    for (size_t i = 0, shown = 0; i < book->sheet_count; i++)
        if (!book->sheets[i].is_hidden && (++shown == number || span_is(item, "all")))
            found = sheet->is_chosen[i] = true;
    return found;
}

static struct listing list_sheets(const struct sheet *sheet, bool only_chosen)
{
    struct listing listing = {0};
    for (size_t i = 0; i < sheet->book.sheet_count; i++)
        if (!only_chosen || sheet->is_chosen[i])
            listing_add(&listing, name_of(&sheet->book.sheets[i]));
    return listing;
}

static jumble_status refuse_name(const struct sheet *sheet, struct span name, jumble_error *error)
{
    return BAD_FILE(error, "%s has no sheet '%.*s': give --sheet with one of %s", sheet->book.file,
                    SPAN_SHOWN(name), list_sheets(sheet, false).text);
}

/* Drops the chosen sheets that do not fit, and counts the others. */
static jumble_status keep_fitting(struct sheet *sheet, const struct sheet_wish *wish,
                                  struct listing *dropped, size_t *count, jumble_error *error)
{
    *count = 0;
    for (size_t i = 0; i < sheet->book.sheet_count; i++) {
        if (!sheet->is_chosen[i])
            continue;
        JUMBLE_TRY(sheet_turn_to(sheet, i, error));
        JUMBLE_TRY(wish->fits(sheet, wish->context, &sheet->is_chosen[i], error));
        *count += sheet->is_chosen[i];
        if (!sheet->is_chosen[i] && sheet->start.size > 0)
            listing_add(dropped, name_of(&sheet->book.sheets[i]));
    }
    return JUMBLE_OK;
}

static void mark_filled(struct sheet *sheet, bool hidden, size_t *count)
{
    *count = 0;
    for (size_t i = 0; i < sheet->book.sheet_count; i++) {
        const struct worksheet *own = &sheet->book.sheets[i];
        *count += sheet->is_chosen[i] = own->is_hidden == hidden && own->end > own->first;
    }
}

static jumble_status choose_unasked(struct sheet *sheet, const struct sheet_wish *wish, bool *fits,
                                    jumble_error *error)
{
    const jumble_read_options *options = byte_input_options(sheet->bytes);
    const char *file = sheet->book.file;
    const char *cure = wish->cure ? wish->cure : "choose with --sheet NAME, or give --sheet all";
    struct listing dropped = {0};
    size_t filled;
    size_t count;
    mark_filled(sheet, true, &filled);
    JUMBLE_TRY(keep_fitting(sheet, wish, &(struct listing){0}, &count, error));
    if (count > 0)
        options_warn(options, "%s: hidden sheets are left out unless --sheet names them: %s", file,
                     list_sheets(sheet, true).text);
    mark_filled(sheet, false, &filled);
    JUMBLE_TRY(keep_fitting(sheet, wish, &dropped, &count, error));
    *fits = count > 0;
    if (count > 1)
        return BAD_FILE(error, "%s has %s in several sheets, %s: %s", file, wish->what,
                        list_sheets(sheet, true).text, cure);
    if (count == 1 && filled > 1)
        options_warn(options, "%s: only sheet %s is read, as no %s were found in %s", file,
                     list_sheets(sheet, true).text, wish->what, dropped.text);
    if (count == 0 && filled == 1)
        mark_filled(sheet, false, &filled);
    return JUMBLE_OK;
}

/* Gives the first item that names no sheet, or else no text. */
static struct span mark_named(struct sheet *sheet, const char *names)
{
    struct span missing = {NULL, 0};
    if (mark(sheet, span_trimmed((struct span){names, strlen(names)})))
        return missing;
    for (const char *rest = names; rest;) {
        struct span item = choice_next(&rest);
        if (!mark(sheet, item) && !missing.text)
            missing = item;
    }
    return missing;
}

jumble_status sheet_choose(struct sheet *sheet, const struct sheet_wish *wish, bool *fits,
                           jumble_error *error)
{
    const jumble_read_options *options = byte_input_options(sheet->bytes);
    const char *file = sheet->book.file;
    *fits = !sheet->is_workbook;
    if (*fits)
        return JUMBLE_OK;
    if (!wish->names)
        return choose_unasked(sheet, wish, fits, error);
    struct span missing = mark_named(sheet, wish->names);
    if (!*list_sheets(sheet, true).text) {
        if (!wish->is_shared || choose_unasked(sheet, wish, fits, error) != JUMBLE_OK || !*fits)
            return refuse_name(sheet, missing, error);
        options_warn(options, "%s has no sheet '%.*s', so %s is read", file, SPAN_SHOWN(missing),
                     list_sheets(sheet, true).text);
        return JUMBLE_OK;
    }
    struct listing dropped = {0};
    size_t count;
    JUMBLE_TRY(keep_fitting(sheet, wish, &dropped, &count, error));
    *fits = count > 0;
    if (count > 0 && missing.text)
        options_warn(options, "%s has no sheet '%.*s'", file, SPAN_SHOWN(missing));
    if (count > 0 && *dropped.text)
        options_warn(options, "%s: no %s were found in %s", file, wish->what, dropped.text);
    if (count == 0)
        mark_named(sheet, wish->names);
    return JUMBLE_OK;
}
