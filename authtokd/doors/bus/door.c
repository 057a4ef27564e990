#include "authtokd/doors/bus/door.h"

#include <errno.h>

#include "authtokd/base/log.h"
#include "authtokd/doors/bus/calls.h"
#include "common/protocol/bus-names.h"

#define RETRY_FIRST (50 * MSEC)
#define RETRY_MAX SECOND
#define METHODS_MAX 48
#define PRIMARY_OWNER 1

static const Interface *const interfaces[] = { &auth_interface, &admin_interface };

typedef struct Export {
        BusDoor *door;
        const Interface *interface;
        sd_bus_vtable vtable[METHODS_MAX + 3];
} Export;

struct BusDoor {
        sd_event *event;
        sd_bus *bus;
        BusCalls *calls;
        Export exports[ELEMENTSOF(interfaces)];
        sd_event_source *retry;
        usec_t retry_delay; /* Zero while all is well. */
};

static int on_method(sd_bus_message *message, void *userdata, sd_bus_error *error) {
        const Export *export = userdata;

        for (const Method *method = export->interface->methods; method->name; method++)
                if (streq(method->name, sd_bus_message_get_member(message)))
                        return bus_calls_start(export->door->calls, export->interface, method, message,
                                               error);
        return 0;
}

static void export_init(Export *export, BusDoor *door, const Interface *interface) {
        /* The flows decide who may do what. SENSITIVE has sd-bus wipe the message. */
        const uint64_t flags = SD_BUS_VTABLE_UNPRIVILEGED | SD_BUS_VTABLE_SENSITIVE;
        sd_bus_vtable *entry = export->vtable;

        export->door = door;
        export->interface = interface;
        *entry++ = (sd_bus_vtable) SD_BUS_VTABLE_START(0);
        for (const Method *m = interface->methods; m->name && m < interface->methods + METHODS_MAX; m++) {
                *entry = (sd_bus_vtable) SD_BUS_METHOD(m->name, m->in, m->out, on_method, flags);
                (entry++)->x.method.names = m->arguments;
        }
        if (interface == &auth_interface)
                *entry++ = (sd_bus_vtable) SD_BUS_SIGNAL_WITH_NAMES("TokenReused", "s",
                                                                    SD_BUS_PARAM(session_id), 0);
        *entry = (sd_bus_vtable) SD_BUS_VTABLE_END;
}

static void retry_later(BusDoor *door, const char *why) {
        if (door->retry_delay == 0)
                log_warning("Not on the system bus (%s). PAM logins go on; trying again.", why);

        door->retry_delay = door->retry_delay == 0 ? RETRY_FIRST : 2 * door->retry_delay;
        if (door->retry_delay > RETRY_MAX)
                door->retry_delay = RETRY_MAX;
        sd_event_source_set_time_relative(door->retry, (uint64_t) door->retry_delay);
        sd_event_source_set_enabled(door->retry, SD_EVENT_ONESHOT);
}

/* sd-bus has failed every call that awaited an answer by now. */
static int on_disconnected(sd_bus_message *message, void *door, sd_bus_error *error) {
        retry_later(door, "disconnected");
        return 0;
}

static int on_name(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        BusDoor *door = userdata;
        uint32_t outcome = 0;

        if (error || sd_bus_message_read(answer, "u", &outcome) < 0 || outcome != PRIMARY_OWNER) {
                retry_later(door, error ? error->message ?: error->name : "another program has the name");
                return 0;
        }
        if (door->retry_delay > 0)
                log_info("On the system bus again.");
        door->retry_delay = 0;
        return 0;
}

static int connect_bus(BusDoor *door) {
        int r;

        door->bus = sd_bus_close_unref(door->bus);
        bus_calls_forget_peers(door->calls);

        if ((r = sd_bus_open_system(&door->bus)) < 0 ||
            (r = sd_bus_attach_event(door->bus, door->event, SD_EVENT_PRIORITY_NORMAL)) < 0 ||
            (r = sd_bus_set_close_on_exit(door->bus, false)) < 0 ||
            (r = sd_bus_match_signal_async(door->bus, NULL, "org.freedesktop.DBus.Local", NULL,
                                           "org.freedesktop.DBus.Local", "Disconnected", on_disconnected,
                                           NULL, door)) < 0)
                return r;

        FOREACH_ELEMENT(export, door->exports) {
                r = sd_bus_add_object_vtable(door->bus, NULL, BUS_PATH, export->interface->name,
                                             export->vtable, export);
                if (r < 0)
                        return r;
        }
        return sd_bus_request_name_async(door->bus, NULL, BUS_NAME, 0, on_name, door);
}

static int on_retry(sd_event_source *source, uint64_t time, void *door) {
        int r = connect_bus(door);

        if (r < 0)
                retry_later(door, strerror(-r));
        return 0;
}

BusDoor *bus_door_new(sd_event *event, Dispatcher *dispatcher, Closer *closer, GuestCloser *guest_closer) {
        BusDoor *door = calloc(1, sizeof *door);

        if (!door)
                return NULL;
        door->event = event;
        door->calls = bus_calls_new(dispatcher, closer, guest_closer);
        for (size_t i = 0; i < ELEMENTSOF(interfaces); i++)
                export_init(&door->exports[i], door, interfaces[i]);

        if (door->calls &&
            sd_event_add_time(event, &door->retry, CLOCK_MONOTONIC, 0, MSEC, on_retry, door) >= 0)
                return door;

        bus_door_free(door);
        return NULL;
}

/* Everybody on the bus can hear it, so it names no user and no address. */
void bus_door_signal_reuse(BusDoor *door, const char *session_id) {
        if (door->bus)
                (void) sd_bus_emit_signal(door->bus, BUS_PATH, BUS_AUTH, "TokenReused", "s", session_id);
}

void bus_door_free(BusDoor *door) {
        if (!door)
                return;
        bus_calls_free(door->calls);
        if (door->bus && sd_bus_is_ready(door->bus) > 0)
                sd_bus_flush(door->bus);
        sd_bus_close_unref(door->bus);
        sd_event_source_disable_unref(door->retry);
        free(door);
}
