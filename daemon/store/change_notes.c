/* What the tables note in a change. Apart from change.c, which loads those tables. */
#include "store/change.h"

void change_touch(struct change *change, unsigned parts)
{
    change->parts |= parts;
    change->parts_unloaded |= parts;
}

void change_record(struct change *change, const struct event *event)
{
    struct event own = *event;
    GString *record = g_string_new(NULL);

    own.actor = change->actor;
    event_encode(&own, record);
    g_ptr_array_add(change->records, record);
}
