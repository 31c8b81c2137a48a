#include "twicgate/conclude.h"

#include "base/log.h"
#include "twicgate/logbook.h"
#include "twicgate/program.h"

#define HOOK_LIMIT_SECONDS 10

static bool run_hook(const struct gate_config *config, bool granted, const json_t *answer,
                     struct verdict *why)
{
    const struct program hook = {granted ? "on_grant" : "on_deny",
                                 granted ? config->on_grant : config->on_deny, .limit = HOOK_LIMIT_SECONDS};
    g_autofree char *input = json_line(answer);
    int status;

    return hook.command[0] == NULL
        || (program_run(&hook, span_of_string(input), &status, why)
            && (status == 0
                || refuse(why, REASON_UNAVAILABLE, "The %s program failed, with exit status %d.",
                          hook.setting, status)));
}

/* The log says that the worker was admitted, so it must also say that the gate may not have opened. */
static void record_fault(struct gate *gate, const struct answer *answer, const struct verdict *fault)
{
    struct answer entry = *answer;
    struct verdict why;

    answer_refuse(&entry, fault);
    entry.event[0] = '\0';
    entry.match = MATCH_NOT_TRIED;
    booth_show_fault(gate_booth(gate), fault->message);
    if (!logbook_append(gate_config(gate)->state_dir, "fault", &entry, &why))
        log_error("%s", why.message);
    gate_want_chores(gate);
}

void conclude(struct gate *gate, struct answer *answer)
{
    const struct gate_config *config = gate_config(gate);
    int64_t start = g_get_monotonic_time();
    struct verdict why;

    if (!logbook_append(config->state_dir, "access", answer, &why)) {
        log_error("%s", why.message);
        if (verdict_ok(&answer->verdict))
            answer_refuse(answer, &why);
    }
    answer->cost.total_us += g_get_monotonic_time() - start;

    bool granted = verdict_ok(&answer->verdict);
    json_auto_t *json = answer_json(answer);

    /* After a no, the site may know something that the reader's copy does not. */
    if (!granted && !answer->offline)
        gate_want_chores(gate);
    booth_show_answer(gate_booth(gate), answer);
    if (!run_hook(config, granted, json, &why)) {
        log_error("%s", why.message);
        json_object_set_new(json, "fault", json_string(why.message));
        if (granted)
            record_fault(gate, answer, &why);
    }
    g_autofree char *line = json_line(json);

    fputs(line, stdout);
    fflush(stdout);
}
