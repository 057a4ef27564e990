#include <errno.h>

#include "pam_authtok/module.h"

static bool encode(pam_handle_t *pamh, WireType type, const char *credential, const char *code,
                   WirePacket *ret) {
        WireMessage request = { .type = (uint8_t) type };
        char address[ADDRESS_SIZE], real_uid[24];
        bool authenticates = type == WIRE_AUTHENTICATE || type == WIRE_PASSWORD || type == WIRE_PROVIDER;
        const Expiry expiry = authenticates ? expiry_read(handle_item(pamh, PAM_USER)) : (Expiry){};

        snprintf(real_uid, sizeof real_uid, "%u", getuid());
        request.fields[WIRE_SERVICE] = handle_item(pamh, PAM_SERVICE);
        request.fields[WIRE_USER] = handle_item(pamh, PAM_USER);
        request.fields[WIRE_CREDENTIAL] = credential;
        request.fields[WIRE_REMOTE_HOST] = remote_host(pamh, address);
        request.fields[WIRE_TTY] = handle_item(pamh, PAM_TTY);
        request.fields[WIRE_REAL_UID] = real_uid;
        request.fields[WIRE_ACCOUNT_EXPIRY] = expiry.account;
        request.fields[WIRE_PASSWORD_AGE] = expiry.password;
        request.fields[WIRE_CODE] = code;
        request.fields[WIRE_LOGIND_SESSION] = isempty(pam_getenv(pamh, "XDG_SESSION_ID")) ? "" : "yes";
        if (startswith(credential, REFRESH_TOKEN_PREFIX) && can_hand_over(pamh))
                request.fields[WIRE_CAN_HAND_OVER] = "yes";

        return wire_encode(&request, ret);
}

static int ask(pam_handle_t *pamh, const Options *options, WireType type, const char *credential,
               const char *code, Reply *ret) {
        if (!encode(pamh, type, credential, code, &ret->packet))
                return PAM_AUTH_ERR;

        int r = exchange(options, &ret->fd, &ret->packet);
        if (r == 0 && !wire_decode(&ret->packet, &ret->message))
                r = -EBADMSG;
        if (r < 0) {
                errno = -r;
                pam_syslog(pamh, LOG_ERR, "no answer from authtokd at %s: %m", options->socket);
                return PAM_AUTHINFO_UNAVAIL;
        }

        switch (ret->message.type) {
        case WIRE_ACCEPTED:
                if (options->debug)
                        pam_syslog(pamh, LOG_DEBUG, "authtokd accepts");
                return PAM_SUCCESS;
        case WIRE_PENDING:
                return type == WIRE_PROVIDER ? PAM_TRY_AGAIN : PAM_AUTHINFO_UNAVAIL;
        case WIRE_CODE_WANTED:
                return PAM_CRED_INSUFFICIENT;
        case WIRE_REFUSED:
                if (options->debug)
                        pam_syslog(pamh, LOG_DEBUG, "authtokd refuses; \"authtok audit\" says why");
                return PAM_AUTH_ERR;
        default:
                pam_syslog(pamh, LOG_ERR, "authtokd cannot decide; \"journalctl -u authtokd\" says why");
                return PAM_AUTHINFO_UNAVAIL;
        }
}

int request_send(pam_handle_t *pamh, const Options *options, WireType type, const char *credential,
                 Reply *ret) {
        _cleanup_(wipe_and_freep) char *code = NULL;

        int r = ask(pamh, options, type, credential, NULL, ret);
        if (r == PAM_CRED_INSUFFICIENT && (type == WIRE_PASSWORD || type == WIRE_PROVIDER) &&
            pam_prompt(pamh, PAM_PROMPT_ECHO_OFF, &code, "%s", ret->message.fields[0]) == PAM_SUCCESS &&
            !isempty(code))
                r = ask(pamh, options, type, credential, code, ret);
        return r == PAM_CRED_INSUFFICIENT ? PAM_AUTH_ERR : r;
}

void reply_clear(Reply *reply) {
        closep(&reply->fd);
        wire_packet_wipe(&reply->packet);
}
