#pragma once

/* What is known of the programs behind PAM's service names. */

#include <stdbool.h>

#define LOGIN_SERVICES "sshd login gdm-password lightdm sddm plasmalogin"
#define ELEVATION_SERVICES "su su-l sudo sudo-i"
#define LOCKER_SERVICES "i3lock swaylock xscreensaver xsecurelock hyprlock gtklock kde physlock vlock"

bool service_is_locker(const char *service);

/* Whether it is none of those above, and so may not run PAM as root. */
bool service_is_unfamiliar(const char *service);

/* For a server that is known to run PAM as its own account: that account, as this machine names it. */
const char *service_usual_caller(const char *service);
