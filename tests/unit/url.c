#include "tests/unit/fixture.h"

#include "common/protocol/url.h"

static void plain_http_is_secure_only_on_this_machine(void **state) {
        static const char *const good[] = { "https://a.example/b?c=%20", "http://localhost",
                                            "http://127.0.0.1:80/x", "http://[::1]:1/" };
        static const char *const bad[] = { "",
                                           "http://a.example",
                                           "http://localhost.example",
                                           "http://127.0.0.1:1@a.example",
                                           "http://localhost@a.example",
                                           "http:/a/://localhost",
                                           "ftp://localhost",
                                           "https://a b",
                                           "https://a\n",
                                           "https://\xc3\xa9" };

        FOREACH_ELEMENT(url, good)
                assert_true(url_is_secure(*url));
        FOREACH_ELEMENT(url, bad)
                assert_false(url_is_secure(*url));
}

static void a_parameter_comes_back_as_it_went_in(void **state) {
        char query[64] = "", value[16];

        assert_true(url_append_parameter(query, sizeof query, "xa", "1"));
        assert_true(url_append_parameter(query, sizeof query, "a", "&=+ %\xc3\xa9~"));
        assert_string_equal(query, "xa=1&a=%26%3D%2B%20%25%C3%A9~");
        assert_true(url_get_parameter(query, "a", value, sizeof value));
        assert_string_equal(value, "&=+ %\xc3\xa9~");
}

static void what_does_not_fit_or_is_not_text_is_refused(void **state) {
        char buffer[6] = "";

        assert_true(url_append_parameter(buffer, sizeof buffer, "a", "&"));
        buffer[0] = 0;
        assert_false(url_append_parameter(buffer, sizeof buffer, "a", "b&"));

        assert_true(url_get_parameter("a=12345", "a", buffer, sizeof buffer));
        assert_false(url_get_parameter("a=123456", "a", buffer, sizeof buffer));
        assert_false(url_get_parameter("a=1%002", "a", buffer, sizeof buffer));
        assert_false(url_get_parameter("a=%1b", "a", buffer, sizeof buffer));
        assert_false(url_get_parameter("b=1&&a", "a", buffer, sizeof buffer));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(plain_http_is_secure_only_on_this_machine),
                cmocka_unit_test(a_parameter_comes_back_as_it_went_in),
                cmocka_unit_test(what_does_not_fit_or_is_not_text_is_refused),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
