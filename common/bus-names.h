#pragma once

#define BUS_NAME "org.authtok.Authtok1"
#define BUS_PATH "/org/authtok/Authtok1"
#define BUS_AUTH BUS_NAME ".Auth"
#define BUS_ADMIN BUS_NAME ".Admin"
#define BUS_ERROR(name) "org.authtok.Error." name

/* The most entries that one call to a List method returns. */
#define BUS_PAGE_MAX 500
