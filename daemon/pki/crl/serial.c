#include "pki/crl/serial.h"

#define FNV_OFFSET 0xcbf29ce484222325U
#define FNV_PRIME 0x100000001b3U

struct serial_key serial_key_of(struct span content)
{
    struct serial_key key = {FNV_OFFSET, 0};

    while (content.len > 1 && content.data[0] == (content.data[1] < 0x80 ? 0x00 : 0xff))
        span_skip(&content, 1);
    for (size_t i = 0; i < content.len; i++) {
        key.hash = (key.hash ^ content.data[i]) * FNV_PRIME;
        key.tail = key.tail << 8 | content.data[i];
    }
    key.tail &= UINT64_MAX >> (64 - 8 * SERIAL_TAIL_BYTES);
    return key;
}
