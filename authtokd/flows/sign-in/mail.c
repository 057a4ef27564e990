#include "authtokd/flows/sign-in/mail.h"

#include <limits.h>

#include "authtokd/flows/core/ask-relay.h"
#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/profile.h"
#include "common/util/text.h"

/* No text of a user's goes into a mail: anybody may have registered somebody else's address. */
static const struct {
        Event event;
        const char *subject, *deed;
} purposes[] = {
        [PURPOSE_RESET] = { EVENT_REQUEST_RESET, "Reset your password", "set a new password" },
        [PURPOSE_VERIFY] = { EVENT_REQUEST_VERIFICATION, "Verify your email address", "verify this address" },
};

static Verdict request(Flow *flow, Purpose purpose, const UserRecord *addressed) {
        if (isempty(flow->context->config->relay.mail.server))
                return flow_refuse_on_record(
                        flow, VERDICT_RELAY_FAILED,
                        "this machine sends no mail (authtokd.conf has no server in [mail]): %s",
                        purpose == PURPOSE_RESET
                                ? "ask an administrator to run \"authtok user reset\""
                                : "ask an administrator to run \"authtok user set --email-verified\"");
        TRY(require_relay(flow));
        TRY(rate_limit_charge(flow, LIMIT_MAIL_REQUESTS));
        TRY(rate_limit_charge_subject(flow, LIMIT_MAILS_PER_ADDRESS, addressed->email_key,
                                      "requests for mail to that address"));

        Effect effect = { EFFECT_SEND_MAIL, .mail.purpose = purpose };
        TEXT_COPY(addressed->email, effect.mail.email);
        return flow_add_effect(flow, &effect);
}

Verdict flow_request_mail(Flow *flow, Purpose purpose, const char *email) {
        UserRecord addressed = {};

        flow_audit(flow, purposes[purpose].event, NULL);
        TRY(profile_require_email(flow, &addressed, email));
        TRY(request(flow, purpose, &addressed));
        flow_audit(flow, EVENT_NONE, NULL);
        return VERDICT_OK;
}

void mail_request_if_possible(Flow *flow, Purpose purpose, const UserRecord *user) {
        Flow trial = *flow;

        /* What was paid for was the registration. */
        trial.caller.paid = false;
        if (request(&trial, purpose, user) == VERDICT_OK)
                flow->report.effects = trial.report.effects;
}

static Verdict check_recipient(const UserRecord *user, Purpose purpose) {
        if (user->disabled)
                return VERDICT_USER_DISABLED;
        if (purpose == PURPOSE_VERIFY)
                return user->email_verified ? VERDICT_ALREADY_VERIFIED : VERDICT_OK;
        if (user->uid == NOT_BOUND)
                return VERDICT_OK;

        /* Else a slip of the finger gives a stranger the shell, and a two-hour token leads to a password. */
        if (!user->email_verified && !user->email_vouched)
                return VERDICT_EMAIL_NOT_VERIFIED;
        return isempty(user->password_hash) ? VERDICT_NO_PASSWORD : VERDICT_OK;
}

Verdict flow_prepare_mail(Flow *flow, Mail *mail) {
        Purpose purpose = mail->mail_request.purpose;
        TRANSACTION(transaction);
        UserRecord user = {};

        flow_audit(flow, purposes[purpose].event, NULL);
        TRY(flow_begin(flow, &transaction));

        Verdict verdict = lookup_email(flow, mail->mail_request.email, &user);
        TRY(verdict == VERDICT_USER_NOT_FOUND ? VERDICT_UNKNOWN_USER : verdict);
        flow_audit_user(flow, user.name);
        TRY(check_recipient(&user, purpose));

        /* What was asked for may only look like it: a Kelvin sign compares equal to a k. */
        TEXT_COPY(user.email, mail->mail_request.email);
        TRY(code_make(flow, &user, purpose, true, &mail->code));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

static json_t *compose(const Flow *flow, const Mail *mail, usec_t time_left) {
        const MailConfig *config = &flow->context->config->relay.mail;
        Purpose purpose = mail->mail_request.purpose;
        const char *template = purpose == PURPOSE_RESET ? config->reset_url : config->verify_url;
        const char *placeholder = strstr(template, CODE_PLACEHOLDER);
        char host[HOST_NAME_MAX + 1] = "";

        (void) gethostname(host, sizeof host - 1);
        host[strspn(host, BASE64URL ".")] = 0;
        json_auto_t *link = placeholder
                                    ? json_sprintf("Or open this link:\n\n    %.*s%s%s\n\n",
                                                   (int) (placeholder - template), template, mail->code.text,
                                                   placeholder + strlen(CODE_PLACEHOLDER))
                                    : json_string("");

        return json_pack("{ss so so}", "to", mail->mail_request.email, "subject",
                         json_sprintf("%s on %s", purposes[purpose].subject, host), "text",
                         json_sprintf("Use this code to %s on %s:\n\n    %s\n\n%s"
                                      "It works once, within %s. If you did not ask for it, ignore this\n"
                                      "message, and give the code to nobody.\n",
                                      purposes[purpose].deed, host, mail->code.text,
                                      strempty(json_string_value(link)), duration_words(time_left).text));
}

/* A server's refusal may quote the mail. */
static void blank_out(char *text, const Code *code) {
        while ((text = strcasestr(text, code->text)))
                memset(text, '*', strlen(code->text));
}

Verdict flow_send_mail(Flow *flow, Mail *mail) {
        CodeRecord record;
        UserRecord user;

        flow_audit(flow, EVENT_MAIL, NULL);
        flow_audit_detail(flow, "%s", mail->failure);
        TRY(code_find(flow, mail->code.text, mail->mail_request.purpose, &record, &user));

        usec_t left = record.expires_at - flow->now.steady;
        Verdict verdict = ask_mail_server(
                flow, compose(flow, mail, left < MINUTE ? left : (left + MINUTE / 2) / MINUTE * MINUTE));
        blank_out(flow->report.message, &mail->code);
        blank_out(flow->report.audit.detail, &mail->code);
        if (verdict == VERDICT_OK)
                flow_audit_detail(flow, "to %s", mail->mail_request.email);
        if (verdict == VERDICT_RELAY_DELAYED) {
                TEXT_COPY(flow->report.message, mail->failure);
                flow_audit(flow, EVENT_NONE, NULL);
        }
        return verdict;
}
