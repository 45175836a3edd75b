/* The XML parts of a workbook, through expat. Names come without the prefix of their namespace. */
#ifndef JUMBLE_FORMATS_SHEETS_XML_H
#define JUMBLE_FORMATS_SHEETS_XML_H

#include "formats/input/bytes.h"

/* Set all but the last four. A handler that fails sets `error`, and that ends the reading. */
struct xml {
    jumble_status (*open)(struct xml *xml, const char *name, const char **attributes);
    jumble_status (*close)(struct xml *xml, const char *name);
    void *context;
    jumble_error *error;
    uint64_t limit; /* on `size` */

    uint64_t size;       /* of all the parts so far */
    unsigned depth;      /* 1 in the handlers of the root */
    jumble_buffer *text; /* while a handler has set it, character data is appended there */
    bool is_unwanted;    /* a handler sets it to leave the rest of the part unread */
};

jumble_status xml_read(struct xml *xml, struct byte_input *part);
/* Gives "" for one that is missing. */
const char *xml_attribute(const char **attributes, const char *name);
/* Whether an attribute is 1 or true. */
bool xml_flag(const char **attributes, const char *name);

#endif
