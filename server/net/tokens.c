#include "net/tokens.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/printable.h"
#include "log.h"
#include "wire/openssl.h"

#define SHORTEST_TOKEN 16
#define BLANKS " \t\r\n"

struct token {
    uint8_t digest[SHA256_DIGEST_LENGTH];
    enum role role;
};

struct tokens {
    struct token *items;
    size_t count;
    size_t capacity;
};

/* Looks at every token, and branches on none. */
static enum role role_of(const struct tokens *tokens, const uint8_t *digest)
{
    unsigned role = ROLE_NONE;
    for (const struct token *at = tokens->items; at != tokens->items + tokens->count; at++) {
        unsigned same =
            -(unsigned)!jumble_openssl.CRYPTO_memcmp(at->digest, digest, sizeof at->digest);
        role = (at->role & same) | (role & ~same);
    }
    return (enum role)role;
}

bool tokens_judge(const struct tokens *tokens, jumble_span value, enum role *role)
{
    static const char scheme[] = "Bearer ";
    size_t skip = strlen(scheme);
    *role = ROLE_NONE;
    if (value.size < skip || strncasecmp((const char *)value.data, scheme, skip) != 0)
        return true;
    while (skip < value.size && value.data[skip] == ' ')
        skip++;
    uint8_t digest[SHA256_DIGEST_LENGTH];
    if (!jumble_openssl.SHA256(value.data + skip, value.size - skip, digest))
        return false;
    *role = role_of(tokens, digest);
    return true;
}

static jumble_status take_line(struct tokens *tokens, char *line, jumble_error *error)
{
    char *rest;
    const char *role = strtok_r(line + jumble_mark_size(line), BLANKS, &rest);
    if (!role || *role == '#')
        return JUMBLE_OK;
    const char *word = strtok_r(NULL, BLANKS, &rest);
    const char *more = word ? strtok_r(NULL, BLANKS, &rest) : NULL;
    struct token token = {.role = strcmp(role, "admin") == 0 ? ROLE_ADMIN : ROLE_READ};
    if ((token.role == ROLE_READ && strcmp(role, "read") != 0) || !word || (more && *more != '#'))
        return JUMBLE_INVALID(error, "write 'read TOKEN' or 'admin TOKEN'");
    jumble_span text = {(const uint8_t *)word, strlen(word)};
    if (text.size < SHORTEST_TOKEN || *word == '#' || !jumble_is_token(text))
        return JUMBLE_INVALID(error, "a token takes %d to %d visible ASCII characters",
                              SHORTEST_TOKEN, JUMBLE_MAX_TOKEN);
    if (!jumble_openssl.SHA256(text.data, text.size, token.digest) ||
        !jumble_reserve(&tokens->items, &tokens->capacity, tokens->count + 1, sizeof token))
        return JUMBLE_NO_MEMORY(error);
    if (role_of(tokens, token.digest) != ROLE_NONE)
        return JUMBLE_INVALID(error, "an earlier line has the same token");
    tokens->items[tokens->count++] = token;
    return JUMBLE_OK;
}

static jumble_status take_lines(struct tokens *tokens, const char *path, FILE *file,
                                jumble_error *error)
{
    char line[4 * JUMBLE_MAX_TOKEN];
    jumble_error cause;
    for (size_t number = 1; file && fgets(line, sizeof line, file); number++) {
        jumble_status status = strchr(line, '\n') || feof(file)
                                   ? take_line(tokens, line, &cause)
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
    if (tokens)
        free(tokens->items);
    free(tokens);
}
