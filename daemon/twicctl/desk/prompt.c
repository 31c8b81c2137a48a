#include "twicctl/desk/prompt.h"

#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"
#include "twicctl/cli/output.h"

#define ANSWER_MAX 256

/* Byte by byte, so that no buffer of stdio keeps a PIN. */
static struct blob read_line(int input, int interrupt)
{
    g_auto(blob_t) room = blob_new(ANSWER_MAX);
    size_t len = 0;

    for (uint8_t byte; read(input, &byte, 1) == 1 && byte != '\n';) {
        if (byte == interrupt)
            return (struct blob){0};
        if (len < room.len)
            room.data[len++] = byte;
    }
    return blob_copy(text_trim(span_of(room.data, len)));
}

/* Ctrl-C ends the line and not the program, which would leave the terminal without its echo. */
static bool hide_typing(int input, struct termios *usual)
{
    if (tcgetattr(input, usual) != 0)
        return false;
    struct termios hidden = *usual;
    hidden.c_lflag &= ~(tcflag_t)(ECHO | ECHONL | ISIG);
    hidden.c_cc[VEOL] = usual->c_cc[VINTR];
    return tcsetattr(input, TCSAFLUSH, &hidden) == 0;
}

struct blob prompt(int input, const char *question, enum echo echo)
{
    struct termios usual;
    bool hidden = echo == ECHO_HIDDEN && hide_typing(input, &usual);

    progress_end();
    fprintf(stderr, "%s ", question);
    struct blob answer = read_line(input, hidden ? usual.c_cc[VINTR] : EOF);
    if (hidden)
        tcsetattr(input, TCSAFLUSH, &usual);
    if (hidden || !isatty(input))
        fputc('\n', stderr);
    return answer;
}
