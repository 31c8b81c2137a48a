/* A roster, and through it the table reader. */
#include "lists/roster.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct verdict why;
    struct roster *roster = roster_parse(span_of(data, size), &why);

    for (size_t i = 0; roster != NULL && i < roster->rows->len; i++) {
        const struct roster_row *row = &g_array_index(roster->rows, struct roster_row, i);

        g_assert_true(date_valid(row->expires) && !card_id_is_placeholder(fascn_id(&row->fascn)));
        g_assert_true(row->name == NULL || g_utf8_validate(row->name, -1, NULL));
        for (const struct roster_row *earlier = row - i; earlier < row; earlier++)
            g_assert_true(fascn_id(&earlier->fascn) != fascn_id(&row->fascn)
                          && (row->cin == CIN_NONE || earlier->cin != row->cin));
    }
    roster_free(roster);
    return 0;
}
