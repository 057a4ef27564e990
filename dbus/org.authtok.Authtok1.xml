<?xml version="1.0"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
        "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- org.authtok.Authtok1(5) describes each member. -->
<node name="/org/authtok/Authtok1">
        <interface name="org.authtok.Authtok1.Auth">
                <method name="Register">
                        <arg name="email" type="s" direction="in"/>
                        <arg name="password" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="Login">
                        <arg name="name_or_email" type="s" direction="in"/>
                        <arg name="password" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="grant" type="a{sv}" direction="out"/>
                </method>
                <method name="Refresh">
                        <arg name="refresh_token" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="grant" type="a{sv}" direction="out"/>
                </method>
                <method name="Verify">
                        <arg name="token" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="claims" type="a{sv}" direction="out"/>
                </method>
                <method name="Logout">
                        <arg name="token" type="s" direction="in"/>
                </method>
                <method name="Me">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="ChangePassword">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="current" type="s" direction="in"/>
                        <arg name="new" type="s" direction="in"/>
                        <arg name="grant" type="a{sv}" direction="out"/>
                </method>
                <method name="ChangeEmail">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="password" type="s" direction="in"/>
                        <arg name="email" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="DeleteUser">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="password" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                </method>
                <method name="BeginTotp">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="password" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="enrolment" type="a{sv}" direction="out"/>
                </method>
                <method name="ConfirmTotp">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="code" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="recovery" type="a{sv}" direction="out"/>
                </method>
                <method name="DisableTotp">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="code" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="ListSessions">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="sessions" type="aa{sv}" direction="out"/>
                </method>
                <method name="RevokeSession">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="id" type="s" direction="in"/>
                </method>
                <method name="RevokeSessions">
                        <arg name="access_token" type="s" direction="in"/>
                        <arg name="keep_current" type="b" direction="in"/>
                </method>
                <method name="GetJwks">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="jwks" type="s" direction="out"/>
                </method>
                <method name="PayChallenge">
                        <arg name="stamp" type="s" direction="in"/>
                </method>
                <method name="RequestPasswordReset">
                        <arg name="email" type="s" direction="in"/>
                </method>
                <method name="RequestPasswordResetWithOptions">
                        <arg name="email" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                </method>
                <method name="ResetPassword">
                        <arg name="token" type="s" direction="in"/>
                        <arg name="new" type="s" direction="in"/>
                </method>
                <method name="RequestEmailVerification">
                        <arg name="email" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                </method>
                <method name="VerifyEmail">
                        <arg name="code" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="ListProviders">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="providers" type="aa{sv}" direction="out"/>
                </method>
                <method name="BeginProviderLogin">
                        <arg name="provider" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="invitation" type="a{sv}" direction="out"/>
                </method>
                <method name="FinishProviderLogin">
                        <arg name="attempt" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="grant" type="a{sv}" direction="out"/>
                </method>
                <signal name="TokenReused">
                        <arg name="session_id" type="s"/>
                </signal>
        </interface>
        <interface name="org.authtok.Authtok1.Admin">
                <method name="Issue">
                        <arg name="user" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="session" type="a{sv}" direction="out"/>
                </method>
                <method name="ListSessions">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="sessions" type="aa{sv}" direction="out"/>
                </method>
                <method name="RevokeSession">
                        <arg name="id" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="RevokeUserSessions">
                        <arg name="user" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="RevokeToken">
                        <arg name="token" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="AddUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="SetUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="ListUsers">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="users" type="aa{sv}" direction="out"/>
                </method>
                <method name="GetUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="DisableUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="EnableUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="UnlockUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="user" type="a{sv}" direction="out"/>
                </method>
                <method name="RemoveUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="ListKeys">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="keys" type="aa{sv}" direction="out"/>
                </method>
                <method name="RotateKeys">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="keys" type="aa{sv}" direction="out"/>
                </method>
                <method name="ListAudit">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="entries" type="aa{sv}" direction="out"/>
                </method>
                <method name="GetStatus">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="status" type="a{sv}" direction="out"/>
                </method>
                <method name="GetMetrics">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="metrics" type="a{sv}" direction="out"/>
                </method>
                <method name="ExplainToken">
                        <arg name="token" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="explanation" type="a{sv}" direction="out"/>
                </method>
                <method name="MakeResetCode">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="code" type="a{sv}" direction="out"/>
                </method>
                <method name="BeginImport">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="id" type="x" direction="out"/>
                </method>
                <method name="ImportUsers">
                        <arg name="id" type="x" direction="in"/>
                        <arg name="rows" type="aa{sv}" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="outcome" type="a{sv}" direction="out"/>
                </method>
                <method name="CommitImport">
                        <arg name="id" type="x" direction="in"/>
                        <arg name="outcome" type="a{sv}" direction="out"/>
                </method>
                <method name="CancelImport">
                        <arg name="id" type="x" direction="in"/>
                </method>
                <method name="ListArchives">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="archives" type="aa{sv}" direction="out"/>
                </method>
                <method name="RemoveArchive">
                        <arg name="id" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="archive" type="a{sv}" direction="out"/>
                </method>
        </interface>
</node>
