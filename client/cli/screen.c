/* jumble screen. Each of --bed and --html is one more call, about the version of the dataset that
 * gave the verdicts. */
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "cli/inquire.h"
#include "cli/whole_file.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/inquiry.h"
#include "report/report.h"

#define NOT_ALL_PASS 3 /* the exit status of --strict */

enum outcome {
    PASSED,
    UNCHECKED,
    FAILED,
    OUTCOMES
};

struct tally {
    size_t rows_per_record;
    size_t rows; /* of the record in hand */
    enum outcome worst;
    uint64_t counts[OUTCOMES];
};

/* A file that is written beside stdout. */
struct side_file {
    struct whole_file file;
    jumble_writer *writer; /* of --bed */
    struct report *report; /* of --html */
    jumble_status status;
    jumble_error error;
};

struct screening {
    struct inquirer inquirer;
    struct tally tally;
    struct side_file bed;
    struct side_file html;
};

static jumble_status count_verdicts(void *context, const jumble_rows *rows, jumble_error *error)
{
    struct tally *tally = context;
    const jumble_column *column = jumble_rows_column(rows, "verdict");
    if (!column || column->type != JUMBLE_COLUMN_TEXT)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the answer has no verdicts");
    for (size_t row = 0; row < rows->count; row++) {
        struct span verdict;
        verdict.text = jumble_column_text(column, row, &verdict.size);
        enum outcome outcome = span_is(verdict, "pass")   ? PASSED
                               : span_is(verdict, "fail") ? FAILED
                                                          : UNCHECKED;
        tally->worst = JUMBLE_MAX(tally->worst, outcome);
        if (++tally->rows < tally->rows_per_record)
            continue;
        tally->counts[tally->worst]++;
        tally->worst = PASSED;
        tally->rows = 0;
    }
    return JUMBLE_OK;
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (stat(a, &first) != 0 || stat(b, &second) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static jumble_status open_side_file(struct invocation *invocation, enum option_id id,
                                    struct side_file *side)
{
    static const enum option_id files[] = {OPTION_FILE, OPTION_RULES, OPTION_REGIONS, OPTION_DB,
                                           OPTION_BED};
    const char *path = invocation->option[id];
    jumble_error *error = &invocation->error;
    if (!path)
        return JUMBLE_OK;
    if (strcmp(path, "-") == 0)
        return JUMBLE_INVALID(error, "--%s takes a file, since the verdicts go to stdout",
                              cli_flags.rows[id].name);
    for (const enum option_id *other = files; other < files + JUMBLE_COUNT_OF(files); other++) {
        const struct values *values = &invocation->values[*other];
        for (size_t i = 0;
             *other != id && invocation->option[*other] && i < JUMBLE_MAX(values->count, 1); i++)
            if (is_same_file(path, values->count ? values->items[i] : invocation->option[*other]))
                return JUMBLE_INVALID(error, "--%s would overwrite %.300s, the file of --%s",
                                      cli_flags.rows[id].name, path, cli_flags.rows[*other].name);
    }
    return whole_file_open(&side->file, path, DEFFILEMODE, error);
}

static jumble_status read_rules(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_error *error = &invocation->error;
    const char *path = invocation->option[OPTION_RULES];
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    JUMBLE_TRY(
        jumble_query_texts_new(&inquirer->dataset.alphabet, &options, &inquirer->texts, error));
    JUMBLE_TRY(jumble_query_texts_use_options(inquirer->texts, inquirer->inquiry, error));
    jumble_query_texts_use_rules(inquirer->texts);
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *text = invocation->operands[i];
        jumble_status status = jumble_query_texts_add(inquirer->texts, text, error);
        if (status == JUMBLE_INVALID_ARGUMENT && access(text, F_OK) == 0)
            return JUMBLE_INVALID(error, "'%s' is a file, not a rule: put --rules%s before it",
                                  text,
                                  invocation->option[OPTION_FILE] ? " or another --file" : "");
        JUMBLE_TRY(status);
    }
    if (!path)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_query_texts_ignore_columns(inquirer->texts,
                                                 invocation->option[OPTION_IGNORE_COLUMNS], error));
    JUMBLE_TRY(
        jumble_query_texts_use_sheets(inquirer->texts, invocation->option[OPTION_SHEET], error));
    JUMBLE_TRY(jumble_query_texts_read(inquirer->texts, path, error));
    invocation->has_read_workbook |= jumble_query_texts_has_read_workbook(inquirer->texts);
    return jumble_query_texts_size(inquirer->texts) > 0
               ? JUMBLE_OK
               : JUMBLE_INVALID(error, "%s holds no rules", jumble_file_name(path));
}

static void append_to_file(void *context, const char *text, size_t size)
{
    struct side_file *side = context;
    if (side->status == JUMBLE_OK)
        side->status = whole_file_append(&side->file, text, size, &side->error);
}

static void warn(void *context, const char *message)
{
    (void)context;
    terminal_warn(message);
}

static bool take_side_rows(void *context, const jumble_rows *rows)
{
    struct side_file *side = context;
    jumble_rows quiet = *rows; /* the verdicts came with the same warnings */
    quiet.warning_count = 0;
    jumble_status status = side->report ? report_add(side->report, rows, &side->error)
                                        : jumble_writer_write(side->writer, &quiet, &side->error);
    side->status = side->status == JUMBLE_OK ? status : side->status;
    terminal_progress("writing", rows->done > 0 ? rows->done : -1);
    return side->status == JUMBLE_OK;
}

static jumble_status outcome_of(const struct side_file *side, jumble_status status,
                                jumble_error *error)
{
    return side->status == JUMBLE_OK ? status
                                     : JUMBLE_FAIL(error, side->status, "%s", side->error.message);
}

static jumble_status ask_for_file(struct inquirer *inquirer, struct side_file *side)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_status status =
        jumble_client_inquire(invocation->client, invocation->dataset, inquirer->dataset.id,
                              inquirer->inquiry, take_side_rows, side, &invocation->error);
    return outcome_of(side, status, &invocation->error);
}

static jumble_status write_bed(struct inquirer *inquirer, struct side_file *side)
{
    jumble_error *error = &inquirer->invocation->error;
    JUMBLE_TRY(jumble_writer_new(inquirer->inquiry, NULL,
                                 &(jumble_output){append_to_file, warn, side}, &side->writer,
                                 error));
    append_to_file(side, "", 0); /* with no offences the file is empty */
    return ask_for_file(inquirer, side);
}

static jumble_status write_html(struct inquirer *inquirer, struct side_file *side)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_error *error = &invocation->error;
    const struct values *files = &invocation->values[OPTION_FILE];
    char title[JUMBLE_MESSAGE_SIZE];
    int size = snprintf(title, sizeof title, "%.255s",
                        files->count ? jumble_file_name(*files->items) : invocation->dataset);
    if (files->count > 1)
        snprintf(title + size, sizeof title - (size_t)size, " and %zu more", files->count - 1);
    JUMBLE_TRY(report_new(&side->report, error));
    JUMBLE_TRY(ask_for_file(inquirer, side));
    return outcome_of(
        side,
        report_write(side->report, title, &(jumble_output){append_to_file, NULL, side}, error),
        error);
}

/* Neither is put in place until both are whole. */
static jumble_status write_side_files(struct screening *screening)
{
    struct inquirer *inquirer = &screening->inquirer;
    jumble_inquiry *inquiry = inquirer->inquiry;
    jumble_error *error = &inquirer->invocation->error;
    bool has_bed = screening->bed.file.name;
    bool has_html = screening->html.file.name;
    inquiry->details = false;
    inquiry->offences = true;
    if (has_bed)
        JUMBLE_TRY(write_bed(inquirer, &screening->bed));
    inquiry->offences = false;
    inquiry->curves = true;
    if (has_html)
        JUMBLE_TRY(write_html(inquirer, &screening->html));
    if (has_bed)
        JUMBLE_TRY(whole_file_commit(&screening->bed.file, error));
    return has_html ? whole_file_commit(&screening->html.file, error) : JUMBLE_OK;
}

static jumble_status screen(struct screening *screening)
{
    struct inquirer *inquirer = &screening->inquirer;
    struct invocation *invocation = inquirer->invocation;
    const char *const *option = invocation->option;
    jumble_error *error = &invocation->error;
    if ((invocation->operand_count > 0) == (option[OPTION_RULES] != NULL))
        return JUMBLE_INVALID(error, "give either rules or --rules FILE");
    if (option[OPTION_IGNORE_COLUMNS] && !option[OPTION_RULES])
        return JUMBLE_INVALID(error, "--ignore-columns needs --rules FILE");
    JUMBLE_TRY(open_side_file(invocation, OPTION_BED, &screening->bed));
    JUMBLE_TRY(open_side_file(invocation, OPTION_HTML, &screening->html));
    JUMBLE_TRY(inquirer_begin(inquirer));
    JUMBLE_TRY(inquirer_open(inquirer));
    JUMBLE_TRY(read_rules(inquirer));
    jumble_labelled_query rule;
    for (size_t cursor = 0; jumble_query_texts_next(inquirer->texts, &cursor, &rule);)
        JUMBLE_TRY(jumble_inquiry_add_query(inquirer->inquiry, rule.text, rule.label, error));
    screening->tally.rows_per_record =
        option[OPTION_DETAILS] ? inquirer->inquiry->queries.count : 1;
    inquirer->watch = count_verdicts;
    inquirer->context = &screening->tally;
    JUMBLE_TRY(inquirer_print(inquirer));
    if (output_failure() && output_failure() != EPIPE)
        return JUMBLE_OK; /* the verdicts are cut short, which the program reports as it ends */
    JUMBLE_TRY(write_side_files(screening));
    const uint64_t *counts = screening->tally.counts;
    terminal_say("%" PRIu64 " passed, %" PRIu64 " failed, %" PRIu64 " unchecked", counts[PASSED],
                 counts[FAILED], counts[UNCHECKED]);
    if (option[OPTION_STRICT] && (counts[FAILED] + counts[UNCHECKED] > 0 || counts[PASSED] == 0))
        invocation->exit_status = NOT_ALL_PASS;
    return JUMBLE_OK;
}

jumble_status run_screen(struct invocation *invocation)
{
    struct screening screening = {.inquirer.invocation = invocation};
    jumble_status status = screen(&screening);
    jumble_writer_free(screening.bed.writer);
    report_free(screening.html.report);
    whole_file_close(&screening.bed.file);
    whole_file_close(&screening.html.file);
    return inquirer_end(&screening.inquirer, status);
}
