/* The methods of jumble.v1.Jumble. Each is defined beside its handler. */
#ifndef SERVER_RPC_HANDLERS_H
#define SERVER_RPC_HANDLERS_H

#include "query/language/inquiry.h"
#include "rpc/call.h"

extern const struct method method_exists, method_count;             /* answers.c */
extern const struct method method_find;                             /* find.c */
extern const struct method method_profile;                          /* profile.c */
extern const struct method method_distinct;                         /* distinct.c */
extern const struct method inquiry_methods[JUMBLE_COMMANDS];        /* inquiries.c */
extern const struct method method_add;                              /* add.c */
extern const struct method method_append;                           /* append.c */
extern const struct method method_rename, method_remove;            /* datasets.c */
extern const struct method method_info, method_list, method_status; /* datasets.c */
extern const struct method method_rebuild, method_jobs, method_watch, method_cancel; /* jobs.c */
extern const struct method method_check, method_backup;                              /* upkeep.c */
extern const struct method method_calls, method_cancel_call;                         /* calls.c */

#endif
