#include "formats/input/libarchive.h"

#include <dlfcn.h>
#include <string.h>

#include "base/memory.h"

#define LIBRARY "libarchive.so.13"

jumble_status libarchive_load(struct libarchive *library, const char *file, jumble_error *error)
{
#define NAME(name) #name,
    static const char *const names[] = {LIBARCHIVE_FUNCTIONS(NAME)};
    void *functions[JUMBLE_COUNT_OF(names)];
    _Static_assert(sizeof functions == sizeof *library, "a pointer per member");
    void *handle = dlopen(LIBRARY, RTLD_LAZY | RTLD_NODELETE);
    size_t found = 0;
    while (handle && found < JUMBLE_COUNT_OF(names) &&
           (functions[found] = dlsym(handle, names[found])))
        found++;
    jumble_status status = JUMBLE_OK;
    if (found == JUMBLE_COUNT_OF(names)) {
        memcpy(library, functions, sizeof functions);
    } else {
        const char *cause = dlerror();
        status = JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                             "%s is an archive, and libarchive cannot be loaded to read it: %s",
                             file, cause ? cause : "out of memory");
    }
    if (handle)
        dlclose(handle);
    return status;
}
