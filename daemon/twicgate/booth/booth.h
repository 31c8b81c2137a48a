/* The screen at the gate: what it shows, and what its guard does. Safe to share between threads.
 * A gate with no booth has NULL, which shows nothing and has no guard. */
#pragma once

#include "twicgate/answer.h"

struct booth;

struct booth *booth_new(const char *reader);
void booth_free(struct booth *booth);

/* The gate's side. */

struct booth_status {
    bool offline;
    const char *out_of_service; /* why, or NULL */
    const char *reader_fault;   /* empty while a card reader is there */
    int marsec;                 /* 0 if unknown */
    int mode;                   /* for a card, or MODE_NONE */
    bool takes_numbers;         /* mode 0 */
};

void booth_set_status(struct booth *booth, const struct booth_status *status);
void booth_show_reading(struct booth *booth);
void booth_show_finger(struct booth *booth, int try, int tries);
void booth_show_answer(struct booth *booth, const struct answer *answer);
void booth_show_fault(struct booth *booth, const char *message);

/* These two wait for the guard, who may cancel or be away. */
enum match booth_ask_picture(struct booth *booth, struct span jpeg, const char *name);
bool booth_ask_scan(struct booth *booth, struct blob *scan);

/* A number that was scanned or typed while the gate was idle. */
bool booth_take_number(struct booth *booth, struct blob *scan);

/* The page's side. `screen` is the name that booth_json gave, so a late press cannot answer for the next
 * worker. */

/* Until this is called, a question gets no answer at once. */
void booth_set_served(struct booth *booth);

json_t *booth_json(struct booth *booth);
bool booth_picture(struct booth *booth, const char *screen, struct blob *jpeg);
/* MATCH_NOT_TRIED cancels. */
bool booth_press(struct booth *booth, const char *screen, enum match match, struct verdict *why);
bool booth_scan(struct booth *booth, struct span scan, struct verdict *why);
