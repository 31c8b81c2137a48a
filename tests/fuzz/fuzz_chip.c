/* The enrollment desk against a card that says anything. The input is its answers, each after a two-byte
 * length. */
#include <stdlib.h>
#include <string.h>

#include "chip/chip.h"

#define INS_VERIFY 0x20

struct script {
    struct span answers;
    uint16_t last_status;
    unsigned pins_presented;
};

/* Whatever the card says, the PIN goes out once, and only right after word of two tries or more. */
static void check_pin(struct script *script, struct span command)
{
    if (command.data[1] != INS_VERIFY || command.len <= 5)
        return;
    if (++script->pins_presented > 1 || script->last_status < SW_TRIES_LEFT + 2
        || script->last_status > SW_TRIES_LEFT + 15)
        abort();
}

static bool transmit(void *context, struct span command, uint8_t answer[APDU_ANSWER_MAX], size_t *len,
                     struct verdict *why)
{
    struct script *script = context;
    struct span next;
    uint64_t size;

    check_pin(script, command);
    if (!span_take_number(&script->answers, 2, &size)
        || !span_take(&script->answers, size % (APDU_ANSWER_MAX + 1), &next))
        return refuse(why, REASON_UNAVAILABLE, "The card was removed.");
    memcpy(answer, next.data, next.len);
    *len = next.len;
    script->last_status = next.len < 2 ? 0 : (uint16_t)(answer[next.len - 2] << 8 | answer[next.len - 1]);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t challenge[256];
    struct script script = {.answers = span_of(data, size)};
    const struct card_link link = {.transmit = transmit, .context = &script};
    g_auto(chip_t) chip = {0};
    struct verdict why = {0};
    bool ok = chip_read(&link, &chip, &why)
        && (chip.kind == CHIP_NEXGEN || chip_read_with_pin(&link, span_of_string("123456"), &chip, &why))
        && chip_answer(&link, CARD_KEY_MAIN, span_of(challenge, sizeof challenge), &chip, &why);

    if (ok ? chip.objects.of[OBJECT_CHUID].len == 0 || chip.objects.of[OBJECT_RESPONSE].len == 0
           : why.message[0] == '\0')
        abort();
    return 0;
}
