/* The CCL and the VCCL. What readers are sent must cancel the same cards as what was imported. */
#include "lists/canceled.h"

static void check(enum list_kind kind, struct span file)
{
    struct verdict why;
    struct canceled_list *list = canceled_list_parse(kind, file, &why);
    size_t added, removed;

    if (list == NULL)
        return;
    g_autoptr(GString) text = canceled_list_format(list);
    struct canceled_list *again = canceled_list_parse(kind, span_of(text->str, text->len), &why);
    g_assert_true(again != NULL && canceled_list_count(list) > 0);
    canceled_list_compare(list, again, &added, &removed);
    g_assert_true(added == 0 && removed == 0);
    g_assert_true(canceled_list_has(list, 30000001, NULL) == canceled_list_has(again, 30000001, NULL));
    canceled_list_unref(again);
    canceled_list_unref(list);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check(LIST_CCL, span_of(data, size));
    check(LIST_VCCL, span_of(data, size));
    return 0;
}
