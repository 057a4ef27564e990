#pragma once

/* The names and limits of the bus interface. */

#define BUS_NAME "org.authtok.Authtok1"
#define BUS_PATH "/org/authtok/Authtok1"
#define BUS_AUTH BUS_NAME ".Auth"
#define BUS_ADMIN BUS_NAME ".Admin"
#define BUS_ERROR(name) "org.authtok.Error." name

/* The most entries that one call lists or imports. */
#define BUS_PAGE_MAX 500

/* The most that all the strings of one call may add up to, in bytes. */
#define BUS_TEXT_MAX ((size_t) 1024 * 1024)
