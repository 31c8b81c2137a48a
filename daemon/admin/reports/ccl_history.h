/* The CCLs that were put in force, as the log's events name them. */
#pragma once

#include "store/log/event.h"

struct ccl_history;

struct ccl_history *ccl_history_new(void);
void ccl_history_free(struct ccl_history *history);

enum ccl_news {
    CCL_NONE,   /* another list, a refusal, or the same file with the same date */
    CCL_UPDATE, /* a new file, or one that its source or a person dated anew */
    CCL_OLDER,  /* than the one that it replaced */
};

/* Takes each event of kind `list`, in order. */
enum ccl_news ccl_history_add(struct ccl_history *history, const struct event *event);
/* When the first update so far came that was published after `when`. 0 if none was. */
time_t ccl_history_first_after(const struct ccl_history *history, time_t when);
