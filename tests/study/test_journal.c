#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/study/execution/journal.h"
#include "tests/study/formula.h"
#include "tests/support/suite.h"

// Opens the journal, checks that it counts up from 0, and extends it to `total` records.
static uint64_t count_up_to(uint64_t total) {
  fault error;
  journal *records = journal_open("j", &error);
  ck_assert_msg(records, "%s", error.message);
  packet record = {0};
  uint64_t found = 0;
  for (; journal_next(records, &record); found++) {
    ck_assert_uint_eq(packet_get_count(&record), found);
  }
  for (uint64_t k = found; k < total; k++) {
    packet_reset(&record, 0);
    packet_put_count(&record, k);
    ck_assert(journal_append(records, &record, &error));
  }
  packet_free(&record);
  journal_close(records, true);
  return found;
}

static off_t size_with(uint64_t records) {
  count_up_to(records);
  struct stat facts;
  ck_assert_int_eq(stat("j", &facts), 0);
  return facts.st_size;
}

START_TEST(a_write_torn_at_any_byte_loses_only_its_own_record) {
  off_t first_end = size_with(1);
  off_t second_end = size_with(2);
  for (off_t size = 0; size < second_end; size++) {
    ck_assert_int_eq(truncate("j", size), 0);
    ck_assert_uint_eq(count_up_to(3), size >= first_end);
    ck_assert_uint_eq(count_up_to(3), 3);
  }
}
END_TEST

START_TEST(any_damaged_byte_ends_the_journal_at_its_record) {
  off_t first_end = size_with(1);
  off_t second_end = size_with(2);
  for (off_t at = first_end; at < second_end; at++) {
    count_up_to(3);
    FILE *file = fopen("j", "r+b");
    fseek(file, at, SEEK_SET);
    int byte = getc(file);
    fseek(file, at, SEEK_SET);
    putc(byte ^ 0x80, file);
    fclose(file);
    ck_assert_uint_eq(count_up_to(2), 1);
    ck_assert_uint_eq(count_up_to(2), 2);
  }
}
END_TEST

START_TEST(a_file_of_the_users_is_not_taken_for_a_journal) {
  for (int k = 0; k < 2; k++) {
    FILE *file = fopen(k ? "j" : "copy", "w");
    fputs("Dear diary", file);
    fclose(file);
  }
  fault error;
  ck_assert_ptr_null(journal_open("j", &error));
  ck_assert_int_eq(error.status, STATUS_BAD_INPUT);
  ck_assert(same_bytes("j", "copy"));
}
END_TEST

START_TEST(two_processes_cannot_share_a_journal) {
  fault error;
  journal *records = journal_open("j", &error);
  if (fork() == 0) {
    _exit(journal_open("j", &error) ? 0 : (int)error.status);
  }
  int ending = 0;
  wait(&ending);
  ck_assert_int_eq(WEXITSTATUS(ending), STATUS_FAILED);
  journal_close(records, false);
  ck_assert_int_ne(access("j", F_OK), 0);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, enter_scratch_folder, leave_scratch_folder);
  tcase_add_test(tests, a_write_torn_at_any_byte_loses_only_its_own_record);
  tcase_add_test(tests, any_damaged_byte_ends_the_journal_at_its_record);
  tcase_add_test(tests, a_file_of_the_users_is_not_taken_for_a_journal);
  tcase_add_test(tests, two_processes_cannot_share_a_journal);
}
