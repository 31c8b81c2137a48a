#include "admin/cards/edit.h"

#include "admin/find.h"
#include "admin/render.h"
#include "rules/card_lifecycle.h"
#include "rules/namesake.h"
#include "store/tables/cards.h"

const struct card *find_card_or_remains(struct call *call, const char *text)
{
    struct subject subject = {0};

    if (!find_subject(call, text, &subject))
        return NULL;
    const struct card *remains = subject.has_id ? card_index_get(call->site->removed, subject.identifier.id)
                                                : card_index_get(call->site->removed_by_cin, subject.cin);

    return remains != NULL ? remains : find_card(call, text);
}

static struct card *copy_if_present(struct call *call, const struct card *card)
{
    if (card == NULL)
        return NULL;
    if (!card->removed)
        return card_copy(card);
    refuse(&call->why, REASON_NOT_REGISTERED, "Card %s was removed.", card_title(call, card));
    return NULL;
}

struct card *edit_card(struct call *call)
{
    return copy_if_present(call, call_begin(call) ? find_card_or_remains(call, call->arguments[0]) : NULL);
}

struct card *edit_worker(struct call *call)
{
    const struct card *card = call_begin(call) ? find_card_or_remains(call, call->arguments[0]) : NULL;

    return copy_if_present(call, card != NULL ? card_current(call->site, card) : NULL);
}

void edit_record(struct call *call, const struct card *card, const char *message)
{
    struct event event = {.kind = "admin", .message = message};
    struct subject_text text;

    event_set_card(&event, card, &text);
    change_record(&call->change, &event);
}

void edit_screen(struct call *call, struct card *card, const char *own_name)
{
    g_autoptr(suspended_workers_t) suspended = suspended_workers_of(call->site);
    const struct card *before = card_index_get(call->site->cards, card->id);
    struct verdict warning;

    if (namesake_screen_as(suspended, own_name, before, card, &warning)
        || namesake_screen(suspended, before, card, &warning)) {
        call_pass_on(call, &warning);
        edit_record(call, card, warning.message);
    }
}

bool edit_commit(struct call *call, const struct card *card, struct event event)
{
    struct subject_text text;

    card_save(&call->change, card);
    event_set_card(&event, card, &text);
    return call_commit(call, &event) && reply_card(call, card->id);
}

bool call_pass_on(struct call *call, const struct verdict *remark)
{
    if (remark->message[0] != '\0') {
        call_warn(call, "%s", remark->message);
        call_advise(call, remark->advice);
    }
    return true;
}
