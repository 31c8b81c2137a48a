#include "twicgate/answer.h"

#include "twicgate/config.h"

void answer_refuse(struct answer *answer, const struct verdict *why)
{
    answer->verdict = *why;
    answer->wiegand[0] = answer->wiegand75[0] = '\0';
}

static json_t *milliseconds(int64_t microseconds)
{
    return json_integer((microseconds + 500) / 1000);
}

json_t *answer_json(const struct answer *answer)
{
    static const char *const matches[] = {
        [MATCH_NOT_TRIED] = "", [MATCH_FAILED] = "failed", [MATCH_PASSED] = "passed"};
    char time[TIME_TEXT_SIZE];
    json_t *line =
        json_pack("{s:s, s:o, s:b, s:s, s:s, s:s, s:s, s:s, s:b, s:s, s:s, s:s, s:s}", "time",
                  time_format(answer->time, time), "mode",
                  answer->mode != MODE_NONE ? json_integer(answer->mode) : json_null(), "granted",
                  verdict_ok(&answer->verdict), "reason", reason_word(answer->verdict.reason), "message",
                  answer->verdict.message, "id", answer->id, "name", answer->name, "card", answer->card,
                  "offline", answer->offline, "match", matches[answer->match], "wiegand", answer->wiegand,
                  "wiegand75", answer->wiegand75, "event", answer->event);

    json_object_set_new(line, "milliseconds", milliseconds(answer->cost.total_us));
    json_object_set_new(line, "card_milliseconds", milliseconds(answer->cost.card_us));
    json_object_set_new(line, "match_milliseconds", milliseconds(answer->cost.match_us));
    json_object_set_new(line, "apdus", json_integer((json_int_t)answer->cost.apdus));
    json_object_set_new(line, "bytes", json_integer((json_int_t)answer->cost.bytes));
    return line;
}

char *json_line(const json_t *object)
{
    g_autofree char *text = json_dumps(object, JSON_COMPACT);

    return g_strconcat(text, "\n", NULL);
}

const char *json_text(const json_t *object, const char *member)
{
    const char *text = json_string_value(json_object_get(object, member));

    return text != NULL ? text : "";
}
