#include "authtokd/flows/core/networks.h"

#include <arpa/inet.h>
#include <stdio.h>

#include "common/util/text.h"

typedef struct Network {
        int family;
        uint8_t bytes[16];
        unsigned bits;
} Network;

static bool parse_network(const char *text, Network *ret) {
        char address[INET6_ADDRSTRLEN];
        size_t length = strcspn(text, "/");

        if (length >= sizeof address)
                return false;
        *(char *) mempcpy(address, text, length) = 0;

        Network network = { .family = strchr(address, ':') ? AF_INET6 : AF_INET };
        int64_t bits = network.family == AF_INET6 ? 128 : 32;
        if (inet_pton(network.family, address, network.bytes) != 1 ||
            (text[length] && !text_to_number(text + length + 1, 0, bits, &bits)))
                return false;
        network.bits = (unsigned) bits;

        /* This is how a server that listens on both families sees an IPv4 client. */
        static const uint8_t mapped[12] = { [10] = 0xff, 0xff };
        *ret = network;
        if (network.family == AF_INET6 && bits >= 96 && memcmp(network.bytes, mapped, sizeof mapped) == 0) {
                *ret = (Network){ .family = AF_INET, .bits = network.bits - 96 };
                memcpy(ret->bytes, network.bytes + sizeof mapped, 4);
        }
        return true;
}

static Network masked(Network network, unsigned bits) {
        for (unsigned bit = bits; bit < 8 * sizeof network.bytes; bit++)
                network.bytes[bit / 8] &= (uint8_t) ~(0x80U >> bit % 8);
        network.bits = bits;
        return network;
}

static bool same_address(Network a, Network b) {
        return a.family == b.family && memcmp(a.bytes, b.bytes, sizeof a.bytes) == 0;
}

static void format_network(Network network, char ret[ORIGIN_SIZE]) {
        char address[INET6_ADDRSTRLEN] = "";

        inet_ntop(network.family, network.bytes, address, sizeof address);
        snprintf(ret, ORIGIN_SIZE, "%s/%u", address, network.bits);
}

bool address_normalize(const char *text, char ret[ORIGIN_SIZE]) {
        char address[ORIGIN_SIZE];
        Network network;

        if (!TEXT_COPY(text, address) || strchr(address, '/'))
                return false;
        /* A link-local address comes with its interface. */
        address[strcspn(address, "%")] = 0;
        return parse_network(address, &network) && inet_ntop(network.family, network.bytes, ret, ORIGIN_SIZE);
}

void address_to_customer(const char *address, char ret[ORIGIN_SIZE]) {
        Network network;

        ret[0] = 0;
        if (parse_network(address, &network))
                format_network(network.family == AF_INET6 ? masked(network, 64) : network, ret);
}

Verdict networks_parse(Flow *flow, const char *input, char ret[NETWORKS_SIZE]) {
        char text[ORIGIN_SIZE];
        Network network;

        ret[0] = 0;
        FOREACH_WORD(word, input) {
                if (!parse_network(word.text, &network))
                        return flow_refuse(
                                flow, VERDICT_INVALID_ARGUMENT,
                                "\"%s\" is not an address or a network, such as 192.0.2.7 or 2001:db8::/32",
                                word.text);

                format_network(masked(network, network.bits), text);
                if (!same_address(network, masked(network, network.bits)))
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                           "\"%s\" has bits set beyond its prefix: did you mean %s?",
                                           word.text, text);
                if (!words_add(ret, NETWORKS_SIZE, text))
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                           "the networks are longer than %d bytes", NETWORKS_SIZE - 1);
        }
        return isempty(ret) ? flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the list of networks is empty")
                            : VERDICT_OK;
}

bool networks_allow(const char *networks, const char *address) {
        Network host, network;

        if (isempty(networks))
                return true;
        if (!parse_network(address, &host))
                return false;

        FOREACH_WORD(word, networks)
                if (parse_network(word.text, &network) && same_address(masked(host, network.bits), network))
                        return true;
        return false;
}

Verdict flow_forward_address(Flow *flow, const char *address) {
        char normal[ORIGIN_SIZE];

        if (!address_normalize(address, normal))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "\"%.64s\" is not an IP address", address);
        TRY(flow_authorize(flow, ACTION_FORWARD_ADDRESS));

        TEXT_COPY(normal, flow->caller.address);
        TEXT_COPY(normal, flow->caller.origin);
        return VERDICT_OK;
}
