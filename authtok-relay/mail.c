#include "authtok-relay/mail.h"

#include <time.h>

#include "common/token/secrets.h"
#include "common/util/text.h"

/* libcurl tries only the fanciest that a server offers, and servers offer some that they cannot honour. */
#define MECHANISMS "AUTH=PLAIN;AUTH=LOGIN"

typedef struct Message {
        char text[8192];
} Message;

static void message_wipe(Message *message) {
        explicit_bzero(message, sizeof *message);
}

/* The daemon has checked the address. This is where a lapse would add a header or a recipient. */
static bool compose(Job *job, const char *to, Message *ret) {
        const char *from = job->config.mail.from, *subject = json_text(job->request, "subject");
        char date[64], id[24];
        struct tm now;

        if (!text_is_address(to) || strlen(to) > EMAIL_MAX || !text_is_printable(subject))
                return job_fail(job, PERMANENT, "the address or the subject is not fit for mail");

        random_text(id, sizeof id);
        strftime(date, sizeof date, "%a, %d %b %Y %T +0000", gmtime_r(&(time_t){ time(NULL) }, &now));
        size_t used =
                (size_t) snprintf(ret->text, sizeof ret->text,
                                  "From: <%s>\r\nTo: <%s>\r\nSubject: %.200s\r\nDate: %s\r\n"
                                  "Message-ID: <%s%s>\r\nAuto-Submitted: auto-generated\r\n"
                                  "MIME-Version: 1.0\r\nContent-Type: text/plain; charset=utf-8\r\n\r\n",
                                  from, to, subject, date, id, strchr(from, '@'));

        /* libcurl escapes a dot that starts a line. */
        for (const char *c = json_text(job->request, "text"); *c; c++) {
                if (used + 3 > sizeof ret->text || *c == '\r')
                        return job_fail(job, PERMANENT, "the text is not fit for mail");
                if (*c == '\n')
                        ret->text[used++] = '\r';
                ret->text[used++] = *c;
        }
        ret->text[used] = 0;
        return true;
}

static size_t give_some(char *buffer, size_t size, size_t count, void *userdata) {
        const char **rest = userdata;
        size_t length = strnlen(*rest, size * count);

        memcpy(buffer, *rest, length);
        *rest += length;
        return length;
}

typedef struct ServerLine {
        char text[200];
} ServerLine;

/* libcurl's own error gives the server's code, but not its words. */
static size_t keep_refusal(char *line, size_t size, size_t count, void *userdata) {
        ServerLine *refusal = userdata;

        if (size * count > 0 && (line[0] == '4' || line[0] == '5') && !refusal->text[0]) {
                snprintf(refusal->text, sizeof refusal->text, "%.*s", (int) (size * count), line);
                refusal->text[strcspn(refusal->text, "\r\n")] = 0;
        }
        return size * count;
}

static bool report(Job *job, CURLcode code, const ServerLine *refusal) {
        const char *server = job->config.mail.server;

        if (code == CURLE_OK)
                return true;
        if (isempty(refusal->text))
                return job_fail(job, outlook_of(code), "%s: %s", server, job_explain(job, code));
        return job_fail(job, refusal->text[0] == '5' ? PERMANENT : TEMPORARY, "%s says: %s", server,
                        refusal->text);
}

static bool curl_has_smtp(void) {
        for (const char *const *name = curl_version_info(CURLVERSION_NOW)->protocols; *name; name++)
                if (streq(*name, "smtp"))
                        return true;
        return false;
}

bool mail_send(Job *job) {
        const MailConfig *mail = &job->config.mail;
        const char *to = json_text(job->request, "to");
        _cleanup_(message_wipe) Message message;
        _cleanup_(secret_wipe) Secret password;
        const char *rest = message.text;
        ServerLine refusal = {};

        if (isempty(mail->server))
                return job_fail(job, PERMANENT, "authtokd.conf has no server in [mail]");
        if (!curl_has_smtp())
                return job_fail(job, PERMANENT, "this libcurl has no SMTP: install the full one");
        if (!compose(job, to, &message) || !job_read_secret(job, mail->password_file, &password))
                return false;

        _cleanup_(curl_slist_free_allp) struct curl_slist *recipients = curl_slist_append(NULL, to);
        CURL *curl = job_new_transfer(job, mail->server, mail->ca_file, RELAY_MAIL_SECONDS);
        if (!curl)
                return false;

        CURLcode code = CURLE_OUT_OF_MEMORY;
        if (recipients &&
            !curl_easy_setopt(curl, CURLOPT_USE_SSL, (long) (mail->tls ? CURLUSESSL_ALL : CURLUSESSL_NONE)) &&
            (isempty(mail->user) || (!curl_easy_setopt(curl, CURLOPT_LOGIN_OPTIONS, MECHANISMS) &&
                                     !curl_easy_setopt(curl, CURLOPT_USERNAME, mail->user) &&
                                     !curl_easy_setopt(curl, CURLOPT_PASSWORD, password.text))) &&
            !curl_easy_setopt(curl, CURLOPT_MAIL_FROM, mail->from) &&
            !curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, recipients) &&
            !curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L) &&
            !curl_easy_setopt(curl, CURLOPT_READFUNCTION, give_some) &&
            !curl_easy_setopt(curl, CURLOPT_READDATA, &rest) &&
            !curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, keep_refusal) &&
            !curl_easy_setopt(curl, CURLOPT_HEADERDATA, &refusal))
                code = curl_easy_perform(curl);

        /* It says QUIT, and so still uses what it was lent. */
        curl_easy_cleanup(curl);
        return report(job, code, &refusal);
}
