#include "authtok/client.h"

#include <errno.h>

#include "authtok/polkit-agent.h"
#include "common/bus-json.h"
#include "common/bus-names.h"
#include "common/duration.h"

/* A call can take as long as a person does at polkit's prompt, so a ping finds out first whether the
 * daemon is there. */
#define PING_TIMEOUT (5 * SECOND)
#define CALL_TIMEOUT (6 * MINUTE)

static sd_bus *bus;

static Status report(const sd_bus_error *error, int r) {
        const char *message = error->message ?: strerror(-r);

        if (!startswith(strempty(error->name), BUS_ERROR("")))
                return fail(STATUS_UNAVAILABLE,
                            "authtokd does not answer (%s): see \"systemctl status authtokd\"", message);
        if (sd_bus_error_has_name(error, BUS_ERROR("Unavailable")))
                return fail(STATUS_UNAVAILABLE, "%s", message);
        return fail(sd_bus_error_has_name(error, BUS_ERROR("InvalidArgument")) ? STATUS_USAGE
                                                                               : STATUS_REFUSED,
                    "%s", message);
}

static Status connect_once(void) {
        _cleanup_(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;

        if (bus)
                return STATUS_DONE;

        int r = sd_bus_open_system(&bus);
        if (r < 0)
                return fail(STATUS_UNAVAILABLE, "cannot reach the system bus: %s", strerror(-r));

        sd_bus_set_allow_interactive_authorization(bus, true);
        sd_bus_set_method_call_timeout(bus, PING_TIMEOUT);
        r = sd_bus_call_method(bus, BUS_NAME, BUS_PATH, "org.freedesktop.DBus.Peer", "Ping", &error, NULL,
                               NULL);
        return r < 0 ? report(&error, r) : STATUS_DONE;
}

Status client_call(const char *interface, const char *method, const char *signature, json_t *arguments,
                   json_t **ret) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *call = NULL, *reply = NULL;
        _cleanup_(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
        json_auto_t *owned = arguments, *results = NULL;
        int r;

        TRY(connect_once());
        if (streq(interface, BUS_ADMIN))
                polkit_agent_start();

        if ((r = sd_bus_message_new_method_call(bus, &call, BUS_NAME, BUS_PATH, interface, method)) < 0 ||
            (r = sd_bus_message_sensitive(call)) < 0 || (r = bus_json_append(call, signature, owned)) < 0)
                return fail(STATUS_REFUSED, "cannot build the request: %s", strerror(-r));

        r = sd_bus_call(bus, call, CALL_TIMEOUT, &error, &reply);
        if (r < 0)
                return report(&error, r);
        if ((r = sd_bus_message_sensitive(reply)) < 0 || (r = bus_json_read(reply, SIZE_MAX, &results)) < 0)
                return fail(STATUS_UNAVAILABLE, "cannot read authtokd's reply: %s", strerror(-r));

        if (ret)
                *ret = json_incref(json_array_get(results, 0));
        return STATUS_DONE;
}

Status client_admin(const char *method, const char *subject, json_t *options, json_t **ret) {
        return client_call(BUS_ADMIN, method, "sa{sv}", json_pack("[sO]", subject, options), ret);
}

Status client_list(const char *method, json_t *options, Paging paging, json_t **ret) {
        json_auto_t *all = json_array();

        for (;;) {
                size_t wanted = paging.limit > 0 ? paging.limit - json_array_size(all) : BUS_PAGE_MAX;
                json_auto_t *page = NULL;

                if (wanted > BUS_PAGE_MAX)
                        wanted = BUS_PAGE_MAX;
                json_object_set_new(options, "limit", json_integer((json_int_t) wanted));
                TRY(client_call(BUS_ADMIN, method, "a{sv}", json_pack("[O]", options), &page));
                if (json_array_extend(all, page) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
                if (json_array_size(page) < wanted || json_array_size(all) == paging.limit)
                        break;
                if (json_object_set(options, paging.option,
                                    json_object_get(json_array_get(page, wanted - 1), paging.member)) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
        }
        *ret = TAKE(all);
        return STATUS_DONE;
}

void client_close(void) {
        polkit_agent_stop();
        bus = sd_bus_close_unref(bus);
}
