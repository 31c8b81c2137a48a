/* What the parts of the inspection report share. */
#pragma once

#include "admin/call.h"
#include "admin/reports/document.h"
#include "admin/reports/summary.h"
#include "store/log/audit.h"

struct gap {
    const struct list *list; /* NULL: no CCL had been loaded yet */
    struct period span;
};

struct inspection {
    struct call *call;
    struct document *document;
    const struct summary *summary;
    const struct audit *audit;
    struct period past; /* the part of the period that the log covers; may be empty */
    int first_level;
    const GArray *gaps; /* struct gap */
};

/* The first page: each duty, whether the records show it met, and why. */
void add_duties(const struct inspection *inspection);
/* The tables behind that. */
void add_evidence(const struct inspection *inspection);
