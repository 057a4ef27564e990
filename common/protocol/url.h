#pragma once

/* URLs and their query parameters. */

#include <stdbool.h>
#include <stddef.h>

#define URL_SIZE 1024
/* For an authorization code; a device code may have half. Entra's run to thousands of bytes. */
#define PROVIDER_CODE_MAX ((size_t) 8192)

/* Whether it has a scheme, and only characters that a URL may hold. So it is safe in mail and at a prompt. */
bool url_is_plain(const char *url);

/* Whether its host is this machine, by name or by address. */
bool url_is_loopback(const char *url);

/* https://, or http:// that does not leave this machine. */
bool url_is_secure(const char *url);

/* Appends percent-encoded text. These two return false if it does not fit. */
bool url_append_encoded(char *buffer, size_t size, const char *text);

/* Appends name=value, after & unless it is the first in a form or a query. */
bool url_append_parameter(char *buffer, size_t size, const char *name, const char *value);

/* Decodes one parameter of a query. Returns false if it is missing, is not printable or does not fit. */
bool url_get_parameter(const char *query, const char *name, char *buffer, size_t size);
