#include "site/receiver.h"

void receiver_free(void *pointer)
{
    struct receiver *receiver = pointer;

    g_free(receiver->name);
    g_free(receiver->shown_url);
    g_free(receiver->email);
    g_free(receiver->last_error);
    g_free(receiver);
}

void announcement_free(void *pointer)
{
    struct announcement *announcement = pointer;

    g_free(announcement->alert);
    g_free(announcement->origin);
    g_free(announcement);
}
