#include "tests/unit/fixture.h"

#include "common/protocol/wire.h"

/* In parentheses a string could not initialize an array. NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define PACKET(literal) ((WirePacket){ .size = sizeof(literal) - 1, .bytes = literal })

static void a_message_has_the_documented_bytes(void **state) {
        WireMessage message = { .type = WIRE_CONFIRM,
                                .fields = { [WIRE_SERVICE] = "su", [WIRE_CREDENTIAL] = "x" } };
        WirePacket packet, expected = PACKET("AT\1\2\3su\0\0x\0");

        assert_true(wire_encode(&message, &packet));
        assert_int_equal(packet.size, expected.size);
        assert_memory_equal(packet.bytes, expected.bytes, expected.size);
}

static void missing_fields_are_empty(void **state) {
        WirePacket packet = PACKET("AT\1\1\1su\0");
        WireMessage message;

        assert_true(wire_decode(&packet, &message));
        assert_int_equal(message.type, WIRE_AUTHENTICATE);
        assert_string_equal(message.fields[WIRE_SERVICE], "su");
        for (size_t i = 1; i < WIRE_FIELDS_MAX; i++)
                assert_string_equal(message.fields[i], "");
}

static void fields_from_a_newer_peer_are_ignored(void **state) {
        WirePacket packet = PACKET("AT\1\1\377su\0");
        WireMessage message;

        packet.size += 254;
        assert_true(wire_decode(&packet, &message));
        assert_string_equal(message.fields[WIRE_SERVICE], "su");
}

static void a_packet_of_any_other_size_is_refused(void **state) {
        WirePacket packet = PACKET("AT\1\1\2su\0alice\0");
        size_t whole = packet.size;
        WireMessage message;

        for (packet.size = 0; packet.size < WIRE_PACKET_MAX + 9; packet.size++)
                assert_int_equal(wire_decode(&packet, &message), packet.size == whole);
}

static void another_magic_or_version_is_refused(void **state) {
        WireMessage message;

        assert_true(wire_decode(&PACKET("AT\1\1\0"), &message));
        assert_false(wire_decode(&PACKET("AT\2\1\0"), &message));
        assert_false(wire_decode(&PACKET("XT\1\1\0"), &message));
}

static void a_message_one_byte_too_long_is_not_encoded(void **state) {
        char field[WIRE_PACKET_MAX] = "";
        WireMessage message = { .type = WIRE_AUTHENTICATE, .fields = { field } };
        WirePacket packet;

        memset(field, 'a', WIRE_PACKET_MAX - sizeof "AT\1\1\1");
        assert_true(wire_encode(&message, &packet));
        assert_int_equal(packet.size, WIRE_PACKET_MAX);
        field[strlen(field)] = 'a';
        assert_false(wire_encode(&message, &packet));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(a_message_has_the_documented_bytes),
                cmocka_unit_test(missing_fields_are_empty),
                cmocka_unit_test(fields_from_a_newer_peer_are_ignored),
                cmocka_unit_test(a_packet_of_any_other_size_is_refused),
                cmocka_unit_test(another_magic_or_version_is_refused),
                cmocka_unit_test(a_message_one_byte_too_long_is_not_encoded),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
