#include "cli/queries.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "program/terminal.h"
#include "query/language/model.h"

#define LENGTH_SLOTS 4093
#define MOST_JUDGED 65536

jumble_status queries_check_options(struct invocation *invocation)
{
    const char *const *option = invocation->option;
    jumble_error *error = &invocation->error;
    if ((invocation->operand_count > 0) == (option[OPTION_QUERIES] != NULL))
        return JUMBLE_INVALID(error, "give either queries or --queries FILE");
    if (option[OPTION_IGNORE_COLUMNS] && !option[OPTION_QUERIES])
        return JUMBLE_INVALID(error, "--ignore-columns needs --queries FILE");
    return JUMBLE_OK;
}

const char *queries_new_option(const struct invocation *invocation)
{
    static const enum option_id beside_dialect[] = {OPTION_REGION, OPTION_REGIONS, OPTION_PER,
                                                    OPTION_SHOW,   OPTION_SORTED,  OPTION_TRIM};
    for (size_t i = 0; i < JUMBLE_COUNT_OF(beside_dialect); i++)
        if (invocation->option[beside_dialect[i]])
            return cli_flags.rows[beside_dialect[i]].name;
    for (enum option_id id = OPTION_SUM; id <= OPTION_ENDS; id++)
        if (invocation->option[id])
            return cli_flags.rows[id].name;
    return NULL;
}

jumble_status queries_refuse_new_option(struct invocation *invocation)
{
    return JUMBLE_FAIL(
        &invocation->error, JUMBLE_UNIMPLEMENTED,
        "this %s needs a newer daemon: this one is of release 1.0, which has no --%s",
        invocation->command->name, queries_new_option(invocation));
}

/* Without quotes, the shell hands over A27 G21 C30 T22 as four operands. */
static bool join_counts(const struct invocation *invocation, char *joined, size_t room)
{
    size_t used = 0;
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *text = invocation->operands[i];
        if (!isalpha((unsigned char)*text) || !text[1] ||
            text[1 + strspn(text + 1, "0123456789")] || used + strlen(text) + 2 > room)
            return false;
        used += (size_t)snprintf(joined + used, room - used, "%s ", text);
    }
    return invocation->operand_count > 1;
}

jumble_status queries_gather(struct invocation *invocation, const jumble_inquiry *inquiry,
                             const jumble_alphabet *alphabet, jumble_query_texts **texts)
{
    jumble_error *error = &invocation->error;
    const char *path = invocation->option[OPTION_QUERIES];
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    JUMBLE_TRY(jumble_query_texts_new(alphabet, &options, texts, error));
    JUMBLE_TRY(jumble_query_texts_use_options(*texts, inquiry, error));
    char joined[512];
    if (join_counts(invocation, joined, sizeof joined))
        return jumble_query_texts_add(*texts, joined, error);
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *text = invocation->operands[i];
        jumble_status status = jumble_query_texts_add(*texts, text, error);
        bool is_word =
            isalpha((unsigned char)*text) && !strchr(text, '='); /* and so perhaps a sequence */
        if ((status == JUMBLE_INVALID_ARGUMENT || is_word) && access(text, F_OK) == 0)
            return JUMBLE_INVALID(error, "'%s' is a file, not a query: put --queries%s before it",
                                  text,
                                  invocation->option[OPTION_FILE] ? " or another --file" : "");
        JUMBLE_TRY(status);
    }
    if (!path)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_query_texts_ignore_columns(*texts, invocation->option[OPTION_IGNORE_COLUMNS],
                                                 error));
    JUMBLE_TRY(jumble_query_texts_use_sheets(*texts, invocation->option[OPTION_SHEET], error));
    JUMBLE_TRY(jumble_query_texts_read(*texts, path, error));
    invocation->has_read_workbook |= jumble_query_texts_has_read_workbook(*texts);
    if (jumble_query_texts_size(*texts) == 0)
        terminal_say("warning: %s is empty: it holds no queries", jumble_file_name(path));
    return JUMBLE_OK;
}

/* It judges by the first queries, and may count two lengths as one. */
jumble_status queries_announce(struct invocation *invocation, const jumble_alphabet *alphabet,
                               const jumble_query_texts *texts, bool share)
{
    const char *const *option = invocation->option;
    /* The last two search a text of their own, which no index serves. */
    if (!option[OPTION_FILE] || option[OPTION_SAME] || option[OPTION_HARD_MASK])
        return JUMBLE_OK;
    bool seen[LENGTH_SLOTS] = {false};
    size_t scans = 0;
    jumble_query_list list = jumble_query_list_on(alphabet);
    jumble_labelled_query entry;
    for (size_t cursor = 0, i = 0;
         i < MOST_JUDGED && jumble_query_texts_next(texts, &cursor, &entry); i++) {
        if (jumble_query_list_add(&list, entry.text, NULL) == JUMBLE_OK && list.vector_count > 0) {
            bool *slot = &seen[jumble_query_list_lengths(&list, 0).first % LENGTH_SLOTS];
            scans += !share || !*slot;
            *slot = true;
        }
        jumble_query_list_clear(&list);
    }
    jumble_query_list_release(&list);
    return source_expect(invocation, alphabet->size, scans, share);
}
