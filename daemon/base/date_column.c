#include "base/date_column.h"

civil_date date_in_order(const struct date_readings *readings, enum date_order order)
{
    civil_date only = 0;

    if (order != ORDER_UNKNOWN)
        return readings->in[order];
    for (int i = 0; i < ORDER_COUNT; i++) {
        if (only != 0 && readings->in[i] != 0 && readings->in[i] != only)
            return 0;
        only = MAX(only, readings->in[i]);
    }
    return only;
}

void date_column_add(struct date_column *column, const struct date_readings *readings)
{
    column->count++;
    column->may_be_cut += readings->may_be_cut;
    for (int i = 0; i < ORDER_COUNT; i++) {
        column->fits[i] += readings->in[i] != 0;
        for (int j = i + 1; j < ORDER_COUNT; j++)
            column->differ[i][j] |= readings->in[i] != readings->in[j];
    }
}

enum date_order date_column_order(const struct date_column *column, bool *settled)
{
    int best = ORDER_MONTH_FIRST;

    for (int i = 0; i < ORDER_COUNT; i++) {
        if (column->fits[i] > column->fits[best])
            best = i;
    }
    *settled = column->fits[best] == column->count;
    for (int i = best + 1; i < ORDER_COUNT; i++) {
        if (column->fits[i] == column->count && column->differ[best][i])
            *settled = false;
    }
    return (enum date_order)best;
}
