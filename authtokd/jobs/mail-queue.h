#pragma once

/* Sees each code that was asked for into the mail, after the caller has had its reply, and tries again while
 * the server cannot take it. A mail holds its code, so it waits in memory only, and a restart loses it. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct MailQueue MailQueue;

MailQueue *mail_queue_new(sd_event *event, Dispatcher *dispatcher);

/* Call it after the dispatcher has finished its requests. */
void mail_queue_free(MailQueue *mail_queue);

void mail_queue_add(MailQueue *mail_queue, const MailRequest *mail_request, const Caller *caller);
