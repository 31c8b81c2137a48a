#include "twicctl/desk/scan_input.h"

#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "base/file.h"
#include "card/scan.h"
#include "twicctl/cli/output.h"

#define FIRST_BYTE_MS (120 * 1000)
#define SILENCE_MS 600

static bool wait_for_input(int milliseconds)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};

    return poll(&input, 1, milliseconds) > 0;
}

/* Reads on past the limit, so that no part of a scan is left for the shell to run. */
static size_t read_until_silence(struct blob room, cc_t interrupt)
{
    size_t len = 0;
    uint8_t byte;

    while (wait_for_input(len == 0 ? FIRST_BYTE_MS : SILENCE_MS) && read(STDIN_FILENO, &byte, 1) == 1) {
        if (byte == interrupt)
            return 0;
        if (len < room.len)
            room.data[len] = byte;
        len++;
    }
    return len;
}

static bool read_terminal(const struct termios *usual, struct blob *out, struct verdict *why)
{
    g_auto(blob_t) room = blob_new(SCAN_MAX_BYTES);
    struct termios raw = *usual;

    /* A bar code holds control characters that the terminal would take for signals or editing keys. */
    raw.c_lflag &= ~(tcflag_t)(ECHO | ECHONL | ICANON | ISIG | IEXTEN);
    raw.c_iflag &= ~(tcflag_t)(ICRNL | INLCR | IGNCR | IXON);
    raw.c_cc[VMIN] = 1;
    raw.c_cc[VTIME] = 0;
    if (tcsetattr(STDIN_FILENO, TCSANOW, &raw) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot set up the terminal. Give the scan as a file.");
    output_note("Scan the back of the card now.");
    size_t len = read_until_silence(room, usual->c_cc[VINTR]);
    tcsetattr(STDIN_FILENO, TCSAFLUSH, usual);

    if (len == 0)
        return refuse(why, REASON_MALFORMED, "Nothing was scanned.");
    if (len > room.len)
        return refuse(why, REASON_MALFORMED, "The scan is over the limit of %zu bytes.", room.len);
    *out = blob_copy(span_of(room.data, len));
    return true;
}

bool scan_input_read(const char *path, struct blob *out, struct verdict *why)
{
    struct termios usual;

    *out = (struct blob){0};
    if (strcmp(path, "-") == 0 && tcgetattr(STDIN_FILENO, &usual) == 0)
        return read_terminal(&usual, out, why);
    return file_read(path, SCAN_MAX_BYTES, out, why);
}
