/* Finding cards by what a person types: parts of a name or an employer, or any of a card's numbers. */
#pragma once

#include "site/site.h"

struct search;

/* NULL matches every card. */
struct search *search_new(const char *text);
void search_free(struct search *search);
bool search_matches(const struct search *search, const struct card *card);
