<?xml version="1.0"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
        "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- org.authtok.Authtok1(5) describes each member. -->
<node name="/org/authtok/Authtok1">
        <interface name="org.authtok.Authtok1.Auth">
                <method name="Verify">
                        <arg name="token" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="claims" type="a{sv}" direction="out"/>
                </method>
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
                <method name="RemoveUser">
                        <arg name="name" type="s" direction="in"/>
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="revocation" type="a{sv}" direction="out"/>
                </method>
                <method name="ListAudit">
                        <arg name="options" type="a{sv}" direction="in"/>
                        <arg name="entries" type="aa{sv}" direction="out"/>
                </method>
        </interface>
</node>
