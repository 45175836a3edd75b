/* Which texts in an archive are sequences. A file that the user names is read unless it cannot be,
 * but nobody chose a member, and nearly every README spells a protein. */
#ifndef JUMBLE_FORMATS_SEQUENCES_MEMBERS_H
#define JUMBLE_FORMATS_SEQUENCES_MEMBERS_H

#include "base/span.h"
#include "formats/sequences/parser.h"

/* Declines a member that starts so, if it is no sequence or is of the other molecule. `mark` is the
 * '>' or '@' that seems to start its headers, or else 0. */
jumble_status member_judge(struct parser *parser, struct span start, char mark);
/* Whether a member that looks binary is FASTA up to its first control code. */
bool member_is_damaged(struct span start);

#endif
