// The declarations of the fields, and the list of parameters made from them.
#include "sim/model/parameters.h"
#include "sim/model/schema.h"
#include "tests/lua/support.h"

static void assert_sound_number(const field *entry) {
  double x = entry->initial;
  bool legal = (x >= entry->low && x <= entry->high) || (entry->or_zero && x == 0) ||
               (entry->or_initial && isinf(x));
  ck_assert_msg(entry->unit && entry->low < entry->high, "%s lacks a unit or a range", entry->name);
  ck_assert_msg(legal || entry->required || entry->otherwise, "%s has no default", entry->name);
  ck_assert_msg(entry->hint || entry->least_usual + entry->most_usual == 0, "%s lacks its hint",
                entry->name);
}

static void assert_sound(const schema *table) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    ck_assert_msg(entry->help && !strchr(entry->help, '|'), "%s lacks help", entry->name);
    ck_assert(!entry->kinds || table->fields->type == FIELD_CHOICE);
    if (entry->type == FIELD_NUMBER) {
      assert_sound_number(entry);
    }
    for (size_t other = 0; other < k; other++) {
      const field *twin = schema_field(table, other);
      bool apart = table->strict && entry->kinds && twin->kinds && !(entry->kinds & twin->kinds);
      ck_assert_msg(strcmp(twin->name, entry->name) != 0 || apart, "%s is doubled", entry->name);
    }
    if (entry->table) {
      assert_sound(entry->table);
    }
  }
}

START_TEST(every_field_is_fully_declared) {
  assert_sound(&scenario_schema);
}

enum { LISTING_SIZE = 1 << 15 };

static void list_parameter(void *listing, const parameter *value) {
  size_t used = strlen(listing);
  snprintf((char *)listing + used, LISTING_SIZE - used, "[%s %s%g %s]", value->path,
           value->text ? value->text : "", value->number, value->unit);
}

START_TEST(parameters_list_given_default_and_derived_values) {
  loaded_scenario *loaded =
      must_load("s.batteries.main.curve = { { 0, 0.8 }, { 1, 1 } }", (run_request){0});
  char listing[LISTING_SIZE] = "";
  scenario_visit(&loaded_run(loaded)->nominal, list_parameter, listing);
  static const char *const wanted[] = {"[duration 10 s]",
                                       "[pwm auto0 ]",
                                       "[motors.b.kt 0.25 N·m/A]",
                                       "[motors.a.bank bank0 ]",
                                       "[motors.a.ptc.r0 0.1 Ω]",
                                       "[loads.wall.speed 0 rad/s]",
                                       "[batteries.main.curve.1.fraction 0.8 ]"};
  for (size_t k = 0; k < COUNT_OF(wanted); k++) {
    ck_assert_msg(strstr(listing, wanted[k]), "no %s", wanted[k]);
  }
  ck_assert(!strstr(listing, "motors.b.ptc") && !strstr(listing, "loads.wall.mass"));
  loaded_free(loaded);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, every_field_is_fully_declared);
  tcase_add_test(tests, parameters_list_given_default_and_derived_values);
}
