#include "wire/openssl.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"

#define LIBRARY "libssl.so." OPENSSL_MSTR(OPENSSL_SHLIB_VERSION)

struct jumble_openssl jumble_openssl;

static bool load(void)
{
#define NAME(name) #name,
    static const char *const names[] = {JUMBLE_OPENSSL_FUNCTIONS(NAME)};
    void *functions[JUMBLE_COUNT_OF(names)];
    _Static_assert(sizeof functions == sizeof jumble_openssl, "a pointer per member");
    void *library = dlopen(LIBRARY, RTLD_NOW);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++)
        if (!library || !(functions[i] = dlsym(library, names[i])))
            return false;
    memcpy(&jumble_openssl, functions, sizeof functions);
    return true;
}

jumble_status jumble_openssl_load(jumble_error *error)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    bool loaded = jumble_openssl.SSL_new || load();
    pthread_mutex_unlock(&mutex);
    if (loaded)
        return JUMBLE_OK;
    const char *cause = dlerror();
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot load OpenSSL: %s",
                       cause ? cause : "out of memory");
}

const char *jumble_openssl_reason(void)
{
    unsigned long code = jumble_openssl.ERR_peek_error();
    const char *reason = ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code))
                                                : jumble_openssl.ERR_reason_error_string(code);
    jumble_openssl.ERR_clear_error();
    return reason ? reason : "OpenSSL gave no reason";
}
