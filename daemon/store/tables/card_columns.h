/* How a card's members map to the columns of its row. One table drives both loading and saving. */
#pragma once

#include "site/card.h"
#include "store/db/rows.h"
#include "store/keys.h"

#define CARD_COLUMNS_MAX 64

/* The columns with commas between, each as `prefix` and its name. The caller frees it. */
char *card_columns(const char *prefix);

/* Reads those columns, from the row's next one on. */
struct card *card_of_row(struct rows *row, struct sealer *sealer);

/* Fills `values` for those columns, and ends them. They point into `card` and `sealed_tpk`. */
void card_to_row(const struct card *card, struct span sealed_tpk, struct db_value values[CARD_COLUMNS_MAX]);
