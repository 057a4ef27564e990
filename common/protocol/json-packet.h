#pragma once

/* A JSON object in one packet of a SOCK_SEQPACKET socket. Neither function waits. */

#include "common/util/json.h"

#define JSON_PACKET_MAX ((size_t) 128 * 1024)

bool json_packet_send(int fd, const json_t *message);

/* Returns NULL for anything but an object. */
json_t *json_packet_receive(int fd);
