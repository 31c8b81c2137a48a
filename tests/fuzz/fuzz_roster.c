/* A roster, and through it the table reader. */
#include "lists/roster.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct verdict why;
    struct roster_options options = {.map = size % 4 == 0 ? (const char *[]){"#1=id", NULL} : NULL,
                                     .today = 20300101};
    struct roster_layout layout;
    struct roster *roster = roster_parse(span_of(data, size), &options, &layout, &why);

    for (size_t i = 0; roster != NULL && i < roster->rows->len; i++) {
        const struct roster_row *row = &g_array_index(roster->rows, struct roster_row, i);

        g_assert_true(date_valid(row->expires) || (row->expires == 0 && !row->card.has_fascn));
        g_assert_true(!card_id_is_placeholder(row->card.id) && (row->until == 0 || row->zones != NULL));
        g_assert_true(row->name == NULL || g_utf8_validate(row->name, -1, NULL));
        for (const struct roster_row *earlier = row - i; earlier < row; earlier++)
            g_assert_true(earlier->card.id != row->card.id
                          && (row->cin == CIN_NONE || earlier->cin != row->cin));
    }
    roster_free(roster);
    roster_layout_clear(&layout);
    return 0;
}
