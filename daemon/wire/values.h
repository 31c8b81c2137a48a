/* xmlrpc-c's values without its error environment. A constructor gives NULL if it fails. */
#pragma once

#include <xmlrpc-c/base.h>

#include "card/identifier.h"

void value_unref(xmlrpc_value *value); /* takes NULL */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(xmlrpc_value, value_unref)

/* Each is false, or NULL, for a value of another type. The caller frees what they give. */
char *value_text(xmlrpc_value *value);
bool value_bytes(xmlrpc_value *value, struct blob *out);
bool value_int(xmlrpc_value *value, int *out);
bool value_bool(xmlrpc_value *value, bool *out);
bool value_time(xmlrpc_value *value, time_t *out);
/* -1 for what is no array or struct. */
int value_count(xmlrpc_value *value);
xmlrpc_value *value_item(xmlrpc_value *array, int index);
xmlrpc_value *value_member(xmlrpc_value *structure, const char *name);
xmlrpc_value *value_member_at(xmlrpc_value *structure, int index, char **name);

/* A CARD: a FASC-N's bytes, or any spelling of a card as text. */
bool value_card(xmlrpc_value *value, struct identifier *out, struct verdict *why);
bool value_cin(xmlrpc_value *value, card_cin *out, struct verdict *why);
civil_date value_scan_last_day(xmlrpc_value *value); /* 0 unless it is a whole PDF417 scan */

/* xmlrpc-c refuses what lies beyond the first plane of Unicode, and a rare letter must not close a gate. */
char *text_within_first_plane(const char *text);

xmlrpc_value *text_value(const char *text); /* NULL is the empty string */
xmlrpc_value *bytes_value(struct span bytes);
xmlrpc_value *int_value(int number);
xmlrpc_value *bool_value(bool truth);
xmlrpc_value *time_value(time_t when);
xmlrpc_value *array_value(void);
xmlrpc_value *struct_value(void);

/* These take over `item`. If it is NULL or cannot be added, they free the container and set it to NULL. */
void array_add(xmlrpc_value **array, xmlrpc_value *item);
void struct_add(xmlrpc_value **structure, const char *name, xmlrpc_value *item);
