/* The daemon's request path, from the socket to the handlers. Setting: whether tokens are needed.
 *
 * The input is a client's steps, with SEPARATOR between them. Most make well-formed HTTP/2 frames,
 * so that mutations reach gRPC's framing and the messages. Whatever the client does, the daemon
 * lets go of it when it hangs up, changes nothing without the right to, and goes on answering. */
#include <stdio.h>
#include <string.h>

#include "daemon.h"
#include "fuzz.h"

#define SEPARATOR "~~~"
#define BASES "GGCATTTAGCCNACGTGATTACAGGCCATATATATATATATATATATATATGCGCGCTTAGACCAGTAAAAAAAAAACCCGT"

/* A step's first byte holds its kind in three bits, and above them how many calls ago its stream
 * was opened. seeds.py lists the kinds too. */
enum move {
    CALL,    /* a method's number, then lines of a name, a blank and a value: further headers */
    MESSAGE, /* gets its gRPC prefix */
    DATA,    /* does not */
    END,
    RESET,
    FRAME, /* a type, flags and a payload */
    RAW,
    WAIT,
    STEPS
};

static const struct hub *hub; /* NULL while there is no daemon */
static jumble_buffer out;
static uint32_t calls; /* on this connection */

static uint32_t stream_before(uint32_t ago)
{
    return ago < calls ? 2 * (calls - ago) - 1 : 0;
}

static void put_frame(uint8_t type, uint8_t flags, uint32_t stream, const void *data, size_t size)
{
    const uint8_t head[] = {0, (uint8_t)(size >> 8),   (uint8_t)size,  type, flags, 0,
                            0, (uint8_t)(stream >> 8), (uint8_t)stream};
    fuzz_append(&out, head, sizeof head);
    fuzz_append(&out, data, size);
}

/* As HPACK writes a string. */
static void put_text(jumble_buffer *block, const void *text, size_t size)
{
    uint8_t length[] = {(uint8_t)JUMBLE_MIN(size, 127), (uint8_t)((size - 127) | 0x80),
                        (uint8_t)((size - 127) >> 7)};
    fuzz_append(block, length, size < 127 ? 1 : sizeof length);
    fuzz_append(block, text, size);
}

static void put_headers(jumble_buffer *block, const char *lines, size_t size)
{
    for (const char *at = lines, *end; at < lines + size; at = end + 1) {
        end = memchr(at, '\n', (size_t)(lines + size - at));
        end = end ? end : lines + size;
        const char *blank = memchr(at, ' ', (size_t)(end - at));
        if (!blank)
            continue;
        fuzz_append(block, "", 1);
        put_text(block, at, (size_t)(blank - at));
        put_text(block, blank + 1, (size_t)(end - blank - 1));
    }
}

static void put_call(const struct method *method, const void *headers, size_t size)
{
    char usual[256];
    jumble_buffer block = {0};
    snprintf(usual, sizeof usual, ":method POST\n:path /%s/%s\ncontent-type application/grpc",
             method ? methods_service_of(method) : "no", method ? method->name : "such");
    put_headers(&block, usual, strlen(usual));
    put_headers(&block, headers, size);
    calls++;
    put_frame(NGHTTP2_HEADERS, NGHTTP2_FLAG_END_HEADERS, stream_before(0), block.data, block.size);
    jumble_buffer_free(&block);
}

static void take_step(uint8_t kind, const uint8_t *data, size_t size)
{
    uint32_t stream = stream_before(kind / STEPS);
    uint8_t prefix[JUMBLE_GRPC_PREFIX];
    switch (kind % STEPS) {
    case CALL:
        if (size >= 1)
            put_call(methods_get(data[0] % MAX_METHODS), data + 1, size - 1);
        break;
    case MESSAGE:
        jumble_grpc_prefix(prefix, size);
        put_frame(NGHTTP2_DATA, 0, stream, prefix, sizeof prefix);
        put_frame(NGHTTP2_DATA, 0, stream, data, size);
        break;
    case DATA:
    case END:
        put_frame(NGHTTP2_DATA, kind % STEPS == END, stream, data, size);
        break;
    case RESET:
        put_frame(NGHTTP2_RST_STREAM, 0, stream, "\0\0\0\10", 4);
        break;
    case FRAME:
        if (size >= 2)
            put_frame(data[0], data[1], stream, data + 2, size - 2);
        break;
    case RAW:
        fuzz_append(&out, data, size);
        break;
    default:
        daemon_exchange(&out, false);
    }
}

static void greet(bool as_owner)
{
    daemon_connect(as_owner);
    calls = 0;
    fuzz_append(&out, NGHTTP2_CLIENT_MAGIC, NGHTTP2_CLIENT_MAGIC_LEN);
    put_frame(NGHTTP2_SETTINGS, 0, 0, "", 0);
}

/* One whole call on a connection of its own, whose reply must hold `expected`. */
static void ask(const char *path, const ProtobufCMessage *request, const char *expected,
                size_t size)
{
    jumble_buffer message = {0};
    REQUIRE(jumble_grpc_append(&message, request));
    greet(true);
    put_call(methods_get(methods_find((jumble_span){(const uint8_t *)path, strlen(path)})), "", 0);
    take_step(END, message.data, message.size);
    jumble_span reply = daemon_exchange(&out, true);
    REQUIRE(memmem(reply.data, reply.size, expected, size));
    daemon_hang_up();
    jumble_buffer_free(&message);
}

static void add(char *alphabet, bool circular)
{
    Jumble__V1__NewDataset dataset = JUMBLE__V1__NEW_DATASET__INIT;
    Jumble__V1__Piece piece = JUMBLE__V1__PIECE__INIT;
    Jumble__V1__AddRequest request = JUMBLE__V1__ADD_REQUEST__INIT;
    dataset.name = dataset.alphabet = alphabet;
    dataset.circular = circular;
    piece.record = "x";
    piece.sequence = (ProtobufCBinaryData){strlen(BASES), (uint8_t *)BASES};
    request.dataset = &dataset;
    request.pieces = (Jumble__V1__Piece *[]){&piece};
    request.n_pieces = 1;
    uint64_t ended = hub->jobs_ended;
    ask("/" JUMBLE_SERVICE "/Add", &request.base, alphabet, strlen(alphabet));
    daemon_wait_for_jobs(ended + 1);
}

static void check_answer(void)
{
    static const char one_window[] = "\0\0\0\0\3\n\1\1";
    Jumble__V1__CountRequest request = JUMBLE__V1__COUNT_REQUEST__INIT;
    request.dataset = "dna";
    request.counts = (uint64_t[]){10, 0, 0, 0};
    request.n_counts = 4;
    ask("/" JUMBLE_SERVICE "/Count", &request.base, one_window, sizeof one_window - 1);
}

/* The calls so far of the methods that need a role, where only the admin's token may write. Without
 * `refused`, only those that ended well. */
static uint64_t calls_for(enum role role, bool refused)
{
    uint64_t total = 0;
    for (size_t i = 0; methods_get(i); i++)
        for (size_t status = 0; status <= (refused ? JUMBLE_UNAUTHENTICATED : JUMBLE_OK); status++)
            total +=
                (methods_get(i)->role == ROLE_WRITE ? ROLE_ADMIN : methods_get(i)->role) == role
                    ? hub->tally.methods[i].by_status[status]
                    : 0;
    return total;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 1 || size > 8192)
        return 0;
    if (!hub) {
        hub = daemon_start();
        add("dna", false);
        add("gc", true);
    }
    bool is_admin = !(data[0] & 1) || memmem(data, size, ADMIN_TOKEN, strlen(ADMIN_TOKEN));
    bool is_reader = is_admin || memmem(data, size, READ_TOKEN, strlen(READ_TOKEN));
    uint64_t attempts = calls_for(ROLE_ADMIN, true);
    uint64_t changes = calls_for(ROLE_ADMIN, false);
    uint64_t reads = calls_for(ROLE_READ, false);

    greet(!(data[0] & 1));
    for (size_t at = 1, end; at < size; at = end + strlen(SEPARATOR)) {
        const uint8_t *found = memmem(data + at + 1, size - at - 1, SEPARATOR, strlen(SEPARATOR));
        end = found ? (size_t)(found - data) : size;
        take_step(data[at], data + at + 1, end - at - 1);
    }
    daemon_exchange(&out, false);
    daemon_hang_up();

    REQUIRE(is_admin || calls_for(ROLE_ADMIN, false) == changes);
    REQUIRE(is_reader || calls_for(ROLE_READ, false) == reads);
    if (is_admin && calls_for(ROLE_ADMIN, true) > attempts) {
        daemon_stop(); /* so that each input meets the same datasets */
        hub = NULL;
    } else {
        check_answer();
    }
    return 0;
}
