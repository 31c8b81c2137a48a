#include "twicctl/desk/desk.h"

#include <fcntl.h>
#include <unistd.h>

#include "chip/pcsc.h"
#include "twicctl/cli/output.h"
#include "twicctl/desk/prompt.h"

#define WAIT_SECONDS 60

static struct blob ask(const char *question)
{
    return prompt(STDIN_FILENO, question, ECHO_SHOWN);
}

static const struct pcsc_user at_terminal = {output_note, progress, ask},
                              in_script = {output_note, progress, NULL};

/* From standard input, unless a scan was piped in there. */
static bool ask_pin(const struct call *call, unsigned tries, struct blob *pin, struct verdict *why)
{
    g_autofree char *question = g_strdup_printf("The card's PIN (%u tries left):", tries);
    bool input_taken = g_strcmp0(call_option(call, "scan"), "-") == 0 && !isatty(STDIN_FILENO);
    int input = input_taken ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : STDIN_FILENO;

    if (input < 0)
        return refuse(why, REASON_UNAVAILABLE,
                      "There is no terminal to ask for the PIN; give the scan as a file.");
    *pin = prompt(input, question, ECHO_HIDDEN);
    if (input_taken)
        close(input);
    return pin->len > 0 || refuse(why, REASON_MISSING_EVIDENCE, "No PIN was typed, and none was tried.");
}

static bool read_behind_pin(const struct call *call, struct desk *desk, struct verdict *why)
{
    g_auto(blob_t) pin = {0};
    unsigned tries;

    if (desk->chip.kind == CHIP_NEXGEN) {
        output_note("A NEXGEN TWIC needs no PIN.");
        return true;
    }
    if (!chip_pin_tries(&desk->link, &tries, why))
        return false;
    if (tries > 0) {
        pcsc_pause_for_pin(desk->pcsc);
        if (!ask_pin(call, tries, &pin, why) || !pcsc_resume(desk->pcsc, why))
            return false;
    }
    return chip_read_with_pin(&desk->link, blob_span(pin), &desk->chip, why);
}

bool desk_connect(const struct call *call, struct desk *desk, struct verdict *why)
{
    *desk = (struct desk){0};
    desk->pcsc = pcsc_open(call_option(call, "device"), call_number(call, "wait", WAIT_SECONDS),
                           isatty(STDIN_FILENO) ? &at_terminal : &in_script, why);
    if (desk->pcsc == NULL)
        return false;
    desk->link = pcsc_link(desk->pcsc, call_has(call, "trace"));
    return true;
}

bool desk_read(const struct call *call, struct desk *desk, struct verdict *why)
{
    return desk_connect(call, desk, why) && chip_read(&desk->link, &desk->chip, why)
        && (!call_has(call, "pin") || read_behind_pin(call, desk, why));
}

void desk_close(struct desk *desk)
{
    pcsc_close(desk->pcsc);
    chip_free(&desk->chip);
}
