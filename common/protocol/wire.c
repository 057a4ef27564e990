#include "common/protocol/wire.h"

#include "common/util/macros.h"

enum {
        OFFSET_TYPE = 3,
        OFFSET_COUNT,
        HEADER_SIZE
};

static const char magic_and_version[OFFSET_TYPE] = { 'A', 'T', 1 };

bool wire_encode(const WireMessage *message, WirePacket *ret) {
        size_t count = WIRE_FIELDS_MAX;

        while (count > 0 && isempty(message->fields[count - 1]))
                count--;

        memcpy(ret->bytes, magic_and_version, sizeof magic_and_version);
        ret->bytes[OFFSET_TYPE] = (char) message->type;
        ret->bytes[OFFSET_COUNT] = (char) count;
        ret->size = HEADER_SIZE;

        for (size_t i = 0; i < count; i++) {
                const char *field = strempty(message->fields[i]);
                size_t size = strlen(field) + 1;

                if (size > sizeof ret->bytes - ret->size)
                        return false;
                memcpy(ret->bytes + ret->size, field, size);
                ret->size += size;
        }
        return true;
}

bool wire_decode(const WirePacket *packet, WireMessage *ret) {
        if (packet->size < HEADER_SIZE || packet->size > sizeof packet->bytes ||
            memcmp(packet->bytes, magic_and_version, sizeof magic_and_version) != 0)
                return false;

        WireMessage message = { .type = (uint8_t) packet->bytes[OFFSET_TYPE] };
        size_t count = (uint8_t) packet->bytes[OFFSET_COUNT], offset = HEADER_SIZE;

        FOREACH_ELEMENT(field, message.fields)
                *field = "";

        for (size_t i = 0; i < count; i++) {
                const char *field = packet->bytes + offset;
                const char *end = memchr(field, 0, packet->size - offset);

                if (!end)
                        return false;
                if (i < WIRE_FIELDS_MAX)
                        message.fields[i] = field;
                offset += (size_t) (end - field) + 1;
        }
        if (offset != packet->size)
                return false;

        *ret = message;
        return true;
}

void wire_packet_wipe(WirePacket *packet) {
        explicit_bzero(packet, sizeof *packet);
}
