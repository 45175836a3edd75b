#include "formats/sequences/peptide_forms.h"

#include "formats/input/blanks.h"

/* What stands between the underscores or the flanks, or nothing. */
static struct span inner_part(struct span text)
{
    const struct span none = {"", 0};
    if (text.size < 3)
        return none;
    if (*text.text == '_' && text.text[text.size - 1] == '_')
        return (struct span){text.text + 1, text.size - 2};
    if (*text.text != '[' || text.text[text.size - 1] != ']')
        return none;
    const char *close = memchr(text.text, ']', text.size);
    const char *open = memrchr(text.text, '[', text.size);
    return open - close > 3 && close[1] == '.' && open[-1] == '.'
               ? (struct span){close + 2, (size_t)(open - close) - 3}
               : none;
}

size_t peptide_read_identified(struct span text, char *out)
{
    struct span inner = inner_part(text);
    size_t size = 0;
    size_t depth = 0; /* of brackets, as in (Oxidation (M)) */
    for (size_t i = 0; i < inner.size; i++) {
        char own = inner.text[i];
        bool is_small = own >= 'a' && own <= 'z';
        if (own == '(' || own == '[')
            depth++;
        else if (depth > 0)
            depth -= own == ')' || own == ']';
        else if ((own >= 'A' && own <= 'Z') || (is_small && *text.text == '['))
            out[size++] = (char)(own & ~0x20);
        else
            return 0;
    }
    return depth == 0 ? size : 0;
}

static bool has_at(struct span text, size_t at, const char *word)
{
    return text.size - at >= strlen(word) && memcmp(text.text + at, word, strlen(word)) == 0;
}

/* Both words have a t. */
bool peptide_may_be_translated(struct span text)
{
    const char *found = memchr(text.text, 't', text.size);
    size_t at = found ? (size_t)(found - text.text) : 0;
    return (at >= 2 && has_at(text, at - 2, "Met")) || (at >= 1 && has_at(text, at - 1, "Stop"));
}

size_t peptide_read_translated(struct span text, char *out)
{
    size_t size = 0;
    if (!peptide_may_be_translated(text))
        return 0;
    for (size_t at = 0; at < text.size; at += leading_blanks(text.text + at, text.size - at)) {
        bool is_stop = has_at(text, at, "Stop");
        if (text.text[at] < 'A' || text.text[at] > 'Z')
            return 0;
        out[size++] = (char)(is_stop ? '*' : text.text[at]);
        at += is_stop ? 4 : (has_at(text, at, "Met") ? 3 : 1);
    }
    return size;
}
