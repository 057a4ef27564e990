#include "authtok/commands/revocation.h"

#include <stdio.h>

#include "authtok/output.h"

Status revocation_report(const Invocation *invocation, const json_t *revocation) {
        intmax_t revoked = json_number(revocation, "revoked");

        if (invocation->json)
                return output_json(revocation);
        printf("Revoked %jd session%s.\n", revoked, plural(revoked));
        return STATUS_DONE;
}
