#include "tests/unit/fixture.h"

static const Instant earlier = { .wall = 50 * YEAR, .steady = 51 * YEAR, .uptime = HOUR, .boot_id = "first" };

static usec_t gain_in_this_boot(usec_t wall_change, usec_t elapsed) {
        Instant reading = { .wall = earlier.wall + wall_change,
                            .uptime = earlier.uptime + elapsed,
                            .boot_id = "first" };

        return clock_steady(&earlier, &reading) - earlier.steady;
}

static usec_t gain_after_reboot(usec_t wall_change, usec_t uptime) {
        Instant reading = { .wall = earlier.wall + wall_change, .uptime = uptime, .boot_id = "second" };

        return clock_steady(&earlier, &reading) - earlier.steady;
}

static void steady_time_starts_as_wall_time(void **state) {
        assert_int_equal(clock_steady(&(Instant){}, &earlier), earlier.wall);
}

static void an_instant_from_a_backup_is_taken_on_by_the_wall_clock_alone(void **state) {
        Instant backup = { .wall = earlier.wall, .steady = earlier.steady };
        Instant reading = { .wall = earlier.wall + MINUTE, .uptime = YEAR, .boot_id = "another" };

        assert_int_equal(clock_steady(&backup, &reading), backup.steady + MINUTE);
        reading.wall -= DAY;
        assert_int_equal(clock_steady(&backup, &reading), backup.steady);
}

static void a_clock_set_back_changes_nothing(void **state) {
        assert_int_equal(gain_in_this_boot(-DAY, MINUTE), MINUTE);
        assert_int_equal(gain_in_this_boot(10 * SECOND, MINUTE), MINUTE);
        assert_int_equal(gain_in_this_boot(-1, 0), 0);
}

static void a_clock_set_forward_is_followed(void **state) {
        assert_int_equal(gain_in_this_boot(DAY, MINUTE), DAY);
}

static void jitter_between_the_clocks_does_not_add_up(void **state) {
        assert_int_equal(gain_in_this_boot(MINUTE, MINUTE + MSEC), MINUTE);
}

static void time_switched_off_counts(void **state) {
        assert_int_equal(gain_after_reboot(DAY, MINUTE), DAY);
}

static void a_boot_with_a_clock_in_the_past_counts_its_uptime(void **state) {
        assert_int_equal(gain_after_reboot(-YEAR, MINUTE), MINUTE);
        assert_int_equal(gain_after_reboot(-YEAR, 2 * HOUR), 2 * HOUR);
}

static void a_restarted_container_does_not_count_its_hosts_uptime_again(void **state) {
        assert_int_equal(gain_after_reboot(MINUTE, earlier.uptime + MINUTE), MINUTE);
}

static void a_deadline_is_shown_by_the_wall_clock(void **state) {
        assert_int_equal(clock_to_wall(&earlier, earlier.steady + HOUR), earlier.wall + HOUR);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(steady_time_starts_as_wall_time),
                cmocka_unit_test(an_instant_from_a_backup_is_taken_on_by_the_wall_clock_alone),
                cmocka_unit_test(a_clock_set_back_changes_nothing),
                cmocka_unit_test(a_clock_set_forward_is_followed),
                cmocka_unit_test(jitter_between_the_clocks_does_not_add_up),
                cmocka_unit_test(time_switched_off_counts),
                cmocka_unit_test(a_boot_with_a_clock_in_the_past_counts_its_uptime),
                cmocka_unit_test(a_restarted_container_does_not_count_its_hosts_uptime_again),
                cmocka_unit_test(a_deadline_is_shown_by_the_wall_clock),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
