#pragma once

#include "authtok-relay/job.h"

bool mail_send(Job *job);
