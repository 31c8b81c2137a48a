#include "rules/list_age.h"

bool list_is_needed(const struct site *site, enum list_kind kind)
{
    if (kind == LIST_CCL)
        return true;
    for (guint i = 0; i < site->perimeter->readers->len; i++) {
        if (reader_modes_at(site->perimeter->readers->pdata[i], site->marsec.level) & MODE(0))
            return true;
    }
    return site->canceled[LIST_VCCL] != NULL;
}

time_t list_deadline(const struct site *site, const struct list *list)
{
    return list->crl != NULL ? crl_facts(list->crl)->next_update
                             : list_good_until(&list->age, site->marsec.level);
}
