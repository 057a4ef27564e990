#pragma once

/* The most that a caller may send, in bytes. */
#define TOKEN_MAX 8192
#define PASSWORD_MAX 1024
#define USER_NAME_MAX 255
#define EMAIL_MAX 254
#define LABEL_MAX 256

/* The shortest prompt that an access token must fit is i3lock's, at 504 bytes. */
#define PROMPT_TOKEN_MAX 500
