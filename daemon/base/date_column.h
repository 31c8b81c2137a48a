/* Dates as spreadsheets write them, where 3/4/2030 means what the rest of its column says it means. */
#pragma once

#include "base/calendar.h"

enum date_order {
    ORDER_MONTH_FIRST,
    ORDER_DAY_FIRST,
    ORDER_YEAR_FIRST, /* in question only where the year has two digits */
    ORDER_COUNT,
    ORDER_UNKNOWN = ORDER_COUNT,
};

struct date_readings {
    civil_date in[ORDER_COUNT]; /* 0 where that order gives no date */
    char mark;                  /* between the first two parts, or NUL */
    bool has_time;              /* a time of day followed, and was left out */
    bool is_serial;             /* a spreadsheet's count of days */
    bool may_be_cut;            /* it is also the start of a longer date, as 20Aug20 is */
};

/* False if it is a date in no order. A year of two digits is 20YY. */
bool date_read(struct span text, struct date_readings *out);

/* With ORDER_UNKNOWN: the date if there is only one that it can be, else 0. */
civil_date date_in_order(const struct date_readings *readings, enum date_order order);

struct date_column {
    size_t count, may_be_cut;
    size_t fits[ORDER_COUNT];
    bool differ[ORDER_COUNT][ORDER_COUNT]; /* some date reads differently in these two orders */
};

void date_column_add(struct date_column *column, const struct date_readings *readings);

/* The order that fits the most dates. `settled`: it fits all, and no other that does gives other dates. */
enum date_order date_column_order(const struct date_column *column, bool *settled);
