/* The index against a plain array, with old snapshots kept alive to show that they never change. */
#include "site/card_index.h"
#include "site/shared.h"
#include "unit.h"

#define KEYS 3000 /* several pages */
#define KEY_STEP 3
#define CARDS 7
#define SNAPSHOTS 40

struct snapshot {
    struct card_index *index;
    const struct card *model[KEYS];
};

static void assert_agrees(const struct snapshot *snapshot, size_t from)
{
    struct card_cursor cursor = card_index_from(snapshot->index, from);
    size_t count = 0;

    for (size_t i = 0; i < KEYS; i++) {
        assert_ptr_equal(card_index_get(snapshot->index, i * KEY_STEP), snapshot->model[i]);
        assert_null(card_index_get(snapshot->index, i * KEY_STEP + 1));
        count += snapshot->model[i] != NULL;
        if (snapshot->model[i] != NULL && i * KEY_STEP >= from)
            assert_ptr_equal(card_cursor_next(&cursor), snapshot->model[i]);
    }
    assert_null(card_cursor_next(&cursor));
    assert_int_equal(card_index_count(snapshot->index), count);
}

static void set(struct snapshot *snapshot, size_t i, const struct card *card)
{
    snapshot->model[i] = card;
    if (card != NULL)
        card_index_put(snapshot->index, i * KEY_STEP, card);
    else
        card_index_remove(snapshot->index, i * KEY_STEP);
}

/* Runs up and down fill, split and empty whole pages. */
static void change(struct snapshot *snapshot, struct card *const cards[CARDS], GRand *chance)
{
    size_t at = (size_t)g_rand_int_range(chance, 0, KEYS);
    size_t stride = (size_t[]){1, KEYS - 1, 7, 1009}[g_rand_int_range(chance, 0, 4)];
    bool removing = g_rand_int_range(chance, 0, 5) < 2;

    for (int left = g_rand_int_range(chance, 1, KEYS); left > 0; left--, at = (at + stride) % KEYS)
        set(snapshot, at, removing ? NULL : cards[g_rand_int_range(chance, 0, CARDS)]);
}

static void random_changes_leave_every_snapshot_as_it_was(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) chance = g_rand_new_with_seed(1);
    g_autofree struct snapshot *all = g_new0(struct snapshot, SNAPSHOTS);
    struct card *cards[CARDS];

    for (size_t i = 0; i < CARDS; i++)
        cards[i] = card_new();
    all[0].index = card_index_copy(NULL);
    for (int i = 1; i < SNAPSHOTS; i++) {
        all[i] = all[g_rand_int_range(chance, MAX(i - 3, 0), i)];
        all[i].index = card_index_copy(all[i].index);
        change(&all[i], cards, chance);
        change(&all[i], cards, chance);
    }
    for (size_t i = 0; i < SNAPSHOTS; i++) {
        assert_agrees(&all[i], (size_t)g_rand_int_range(chance, 0, KEYS * KEY_STEP));
        shared_unref(all[i].index);
    }
    for (size_t i = 0; i < CARDS; i++) {
        assert_false(shared_with_others(cards[i]));
        shared_unref(cards[i]);
    }
}

static void it_can_be_filled_in_order_emptied_and_filled_again(void **state G_GNUC_UNUSED)
{
    g_autofree struct snapshot *snapshot = g_new0(struct snapshot, 1);
    struct card *card = card_new();

    snapshot->index = card_index_copy(NULL);
    for (int round = 0; round < 3; round++) {
        for (size_t i = 0; i < KEYS; i++)
            set(snapshot, i, round == 1 ? NULL : card);
        assert_agrees(snapshot, 0);
        assert_agrees(snapshot, SIZE_MAX);
    }
    shared_unref(snapshot->index);
    shared_unref(card);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_changes_leave_every_snapshot_as_it_was),
        cmocka_unit_test(it_can_be_filled_in_order_emptied_and_filled_again),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
