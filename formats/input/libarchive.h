/* libarchive, loaded when an archive is met. With libxml2 and ICU behind it, linking it would
 * double the time that each program takes to start. */
#ifndef JUMBLE_FORMATS_INPUT_LIBARCHIVE_H
#define JUMBLE_FORMATS_INPUT_LIBARCHIVE_H

#include <archive.h>
#include <archive_entry.h>

#include "base/error.h"

/* clang-format off */
#define LIBARCHIVE_FUNCTIONS(X) \
    X(archive_entry_filetype) X(archive_entry_hardlink) X(archive_entry_is_encrypted) \
    X(archive_entry_pathname) X(archive_errno) X(archive_error_string) X(archive_filter_bytes) \
    X(archive_format_name) X(archive_read_data) X(archive_read_free) X(archive_read_new) \
    X(archive_read_next_header) X(archive_read_open) X(archive_read_set_options) \
    X(archive_read_support_format_tar) X(archive_read_support_format_zip_streamable)
/* clang-format on */

/* Each member is the library's function of that name. */
struct libarchive {
#define LIBARCHIVE_MEMBER(name) __typeof__(name) *(name);
    LIBARCHIVE_FUNCTIONS(LIBARCHIVE_MEMBER)
};

/* `file` names the archive in a failure. The library stays loaded. */
jumble_status libarchive_load(struct libarchive *library, const char *file, jumble_error *error);

#endif
