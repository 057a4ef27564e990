#pragma once

/* Sends one mail through the configured SMTP server. */

#include "authtok-relay/job.h"

bool mail_send(Job *job);
