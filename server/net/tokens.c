#include "net/tokens.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "base/printable.h"
#include "log.h"
#include "wire/openssl.h"

#define SHORTEST_TOKEN 16
#define BLANKS " \t\r\n"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_@"

_Static_assert(GRANT_DIGEST_SIZE == SHA256_DIGEST_LENGTH, "a grant holds its token's digest");

struct tokens {
    struct grant **items;
    size_t count;
    size_t capacity;
};

/* From 1, or 0 if it is not there. It looks at every token, and branches on none. */
static size_t place_of(const struct tokens *tokens, const uint8_t *digest)
{
    size_t found = 0;
    for (size_t i = 0; i < tokens->count; i++)
        found |= (i + 1) & -(size_t)!jumble_openssl.CRYPTO_memcmp(tokens->items[i]->digest, digest,
                                                                  GRANT_DIGEST_SIZE);
    return found;
}

static struct grant *find(const struct tokens *tokens, const uint8_t *digest)
{
    size_t found = place_of(tokens, digest);
    return found ? tokens->items[found - 1] : NULL;
}

bool tokens_uphold(const struct tokens *tokens, const struct grant *grant)
{
    const struct grant *now = find(tokens, grant->digest);
    return now && now->role <= grant->role &&
           (!grant_is_limited(now) || strcmp(now->patterns, grant->patterns) == 0);
}

bool tokens_judge(const struct tokens *tokens, jumble_span value, struct grant **grant)
{
    static const char scheme[] = "Bearer ";
    size_t skip = strlen(scheme);
    *grant = NULL;
    if (value.size < skip || strncasecmp((const char *)value.data, scheme, skip) != 0)
        return true;
    while (skip < value.size && value.data[skip] == ' ')
        skip++;
    uint8_t digest[SHA256_DIGEST_LENGTH];
    if (!jumble_openssl.SHA256(value.data + skip, value.size - skip, digest))
        return false;
    *grant = find(tokens, digest);
    return true;
}

/* The words of a line. Any of them may be a token in the wrong place, so no message quotes one. */
struct words {
    enum role role;
    const char *token;
    const char *name;     /* or NULL */
    const char *patterns; /* or NULL */
};

static jumble_status split_line(const char *role, char *rest, struct words *words,
                                jumble_error *error)
{
    static const char *const roles[] = {
        [ROLE_ADMIN] = "admin", [ROLE_WRITE] = "write", [ROLE_READ] = "read"};
    *words = (struct words){.token = strtok_r(NULL, BLANKS, &rest)};
    while (words->role < ROLE_NONE && strcmp(role, roles[words->role]) != 0)
        words->role++;
    bool is_right = words->role != ROLE_NONE && words->token;
    for (const char *word; is_right && (word = strtok_r(NULL, BLANKS, &rest)) && *word != '#';) {
        const char **value = strncmp(word, "name=", 5) == 0       ? &words->name
                             : strncmp(word, "datasets=", 9) == 0 ? &words->patterns
                                                                  : NULL;
        if ((is_right = value && !*value))
            *value = strchr(word, '=') + 1;
    }
    if (is_right)
        return JUMBLE_OK;
    return JUMBLE_INVALID(error, "write 'read TOKEN', 'write TOKEN' or 'admin TOKEN', and then at "
                                 "most one name=NAME and one datasets=PATTERN,PATTERN");
}

static jumble_status check_words(const struct words *words, jumble_error *error)
{
    jumble_span text = {(const uint8_t *)words->token, strlen(words->token)};
    if (text.size < SHORTEST_TOKEN || *words->token == '#' || !jumble_is_token(text))
        return JUMBLE_INVALID(error, "a token takes %d to %d visible ASCII characters",
                              SHORTEST_TOKEN, JUMBLE_MAX_TOKEN);
    if (strncmp(words->token, "name=", 5) == 0 || strncmp(words->token, "datasets=", 9) == 0)
        return JUMBLE_INVALID(error, "the token comes before name= and datasets=");
    const char *name = words->name;
    if (name &&
        (!*name || strlen(name) > JUMBLE_MAX_TOKEN_NAME || name[strspn(name, NAME_CHARACTERS)]))
        return JUMBLE_INVALID(error, "a name takes 1 to %d letters, digits, '.', '-', '_' and '@'",
                              JUMBLE_MAX_TOKEN_NAME);
    if (name && strstr(name, words->token))
        return JUMBLE_INVALID(error, "the name is logged, so it must not hold the token");
    const char *list = words->patterns;
    if (list && (!*list || *list == ',' || list[strlen(list) - 1] == ',' || strstr(list, ",,")))
        return JUMBLE_INVALID(error,
                              "datasets= has an empty pattern: write it like datasets=a/*,b");
    if (list && (!jumble_is_printable(list) || strpbrk(list, "\"'?[]{}")))
        return JUMBLE_INVALID(error, "a pattern takes no quotes, brackets or control characters, "
                                     "and its only wildcard is *");
    return JUMBLE_OK;
}

static void name_grant(const struct tokens *tokens, struct grant *grant, const char *name,
                       size_t line)
{
    if (name)
        snprintf(grant->name, sizeof grant->name, "%s", name);
    else
        snprintf(grant->name, sizeof grant->name, "line:%zu", line);
    grant->is_named = name != NULL;
    while (grant->team < tokens->count &&
           strcmp(tokens->items[grant->team]->name, grant->name) != 0)
        grant->team++;
}

static jumble_status take_line(struct tokens *tokens, char *line, size_t number,
                               jumble_error *error)
{
    char *rest;
    const char *role = strtok_r(line + jumble_mark_size(line), BLANKS, &rest);
    if (!role || *role == '#')
        return JUMBLE_OK;
    struct words words;
    JUMBLE_TRY(split_line(role, rest, &words, error));
    JUMBLE_TRY(check_words(&words, error));
    uint8_t digest[GRANT_DIGEST_SIZE];
    if (!jumble_openssl.SHA256((const uint8_t *)words.token, strlen(words.token), digest) ||
        !jumble_reserve(&tokens->items, &tokens->capacity, tokens->count + 1,
                        sizeof(struct grant *)))
        return JUMBLE_NO_MEMORY(error);
    if (place_of(tokens, digest) > 0)
        return JUMBLE_INVALID(error, "an earlier line has the same token");
    const char *patterns = words.patterns && strcmp(words.patterns, "*") != 0 ? words.patterns : "";
    struct grant *grant = calloc(1, sizeof *grant + strlen(patterns) + 1);
    if (!grant)
        return JUMBLE_NO_MEMORY(error);
    grant->role = words.role;
    memcpy(grant->digest, digest, sizeof digest);
    memcpy(grant->patterns, patterns, strlen(patterns) + 1);
    name_grant(tokens, grant, words.name, number);
    tokens->items[tokens->count++] = grant_keep(grant);
    return JUMBLE_OK;
}

static jumble_status take_lines(struct tokens *tokens, const char *path, FILE *file,
                                jumble_error *error)
{
    char line[4 * JUMBLE_MAX_TOKEN];
    jumble_error cause;
    for (size_t number = 1; file && fgets(line, sizeof line, file); number++) {
        jumble_status status = strchr(line, '\n') || feof(file)
                                   ? take_line(tokens, line, number, &cause)
                                   : JUMBLE_INVALID(&cause, "it is too long, or is not text");
        explicit_bzero(line, sizeof line);
        if (status != JUMBLE_OK)
            return JUMBLE_FAIL(error, status, "%s, line %zu: %s", path, number, cause.message);
    }
    struct stat about;
    if (!file || ferror(file) || fstat(fileno(file), &about) != 0)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "cannot read the tokens in %s: %s", path,
                           strerror(errno));
    if (tokens->count == 0)
        return JUMBLE_INVALID(error, "%s holds no tokens", path);
    if (about.st_mode & (S_IROTH | S_IWOTH))
        log_line(LOG_WARNING, "the tokens in %s are open to every user: chmod o-rw it", path);
    return JUMBLE_OK;
}

jumble_status tokens_read(const char *path, struct tokens **out, jumble_error *error)
{
    JUMBLE_TRY(jumble_openssl_load(error));
    struct tokens *tokens = calloc(1, sizeof *tokens);
    if (!tokens)
        return JUMBLE_NO_MEMORY(error);
    FILE *file = fopen(path, "re");
    jumble_status status = take_lines(tokens, path, file, error);
    if (file)
        fclose(file);
    if (status == JUMBLE_OK)
        *out = tokens;
    else
        tokens_free(tokens);
    return status;
}

size_t tokens_count(const struct tokens *tokens)
{
    return tokens->count;
}

void tokens_free(struct tokens *tokens)
{
    if (!tokens)
        return;
    for (size_t i = 0; i < tokens->count; i++)
        grant_release(tokens->items[i]);
    free(tokens->items);
    free(tokens);
}
