#include "common/protocol/json-packet.h"

#include <sys/socket.h>

bool json_packet_send(int fd, const json_t *message) {
        _cleanup_(json_text_freep) char *text = message ? json_dumps(message, JSON_COMPACT) : NULL;

        return text && strlen(text) <= JSON_PACKET_MAX &&
               send(fd, text, strlen(text), MSG_NOSIGNAL | MSG_DONTWAIT) >= 0;
}

json_t *json_packet_receive(int fd) {
        ssize_t size = recv(fd, NULL, 0, MSG_DONTWAIT | MSG_PEEK | MSG_TRUNC);
        _cleanup_(wipe_and_freep) char *text =
                size > 0 && (size_t) size <= JSON_PACKET_MAX ? calloc(1, (size_t) size + 1) : NULL;

        if (!text || recv(fd, text, (size_t) size, MSG_DONTWAIT) != size)
                return NULL;

        json_auto_t *message = json_loadb(text, (size_t) size, JSON_REJECT_DUPLICATES, NULL);
        return json_is_object(message) ? TAKE(message) : NULL;
}
