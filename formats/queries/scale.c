/* PLACEHOLDER */
#include "base/error.h"
#include "jumble_formats.h"

jumble_status jumble_scale_read(const char *path, const jumble_read_options *options,
                                const char *option, const char *name, jumble_inquiry *inquiry,
                                jumble_error *error)
{
    (void)path, (void)options, (void)option, (void)name, (void)inquiry;
    return JUMBLE_INVALID(error, "not built yet");
}
