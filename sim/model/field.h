// How a scenario's fields are declared. One declaration drives reading, range checks, paths, the
// trace's parameters, the reference manual and the editor's types.
#ifndef SIM_MODEL_FIELD_H
#define SIM_MODEL_FIELD_H

#include <stddef.h>

#include "sim/base/fault.h"
#include "sim/model/scenario.h"

typedef enum {
  FIELD_NUMBER,    // double
  FIELD_FLAG,      // bool
  FIELD_CHOICE,    // an enum
  FIELD_TEXT,      // char[size]
  FIELD_REFERENCE, // size_t, the index of a named part
  FIELD_CURVE,     // curve
  FIELD_TABLE,     // a struct with a schema of its own
  FIELD_PARTS,     // a pointer to named structs, and their count
  FIELD_CODE,      // a Lua function; not stored in the model
  FIELD_OPEN,      // a Lua table with the user's own keys; not stored in the model
} field_type;

typedef struct schema schema;
typedef struct field field;

struct field {
  const char *name; // NULL ends a list
  field_type type;
  unsigned kinds; // the KIND()s of its table that use it; 0 for all
  size_t offset;
  const char *help;
  const char *unit;
  double initial;                 // the default: a number, 0 or 1, or the index of a choice
  const char *otherwise;          // the default in words, where `initial` is a marker such as NAN
  double low, high;               // a number's range, ends included
  double least_usual, most_usual; // `ptcsim check` gives the hint beyond these; 0 for no bound
  bool or_zero;                   // 0 is legal too
  bool or_initial;                // so is the default, which is infinite
  bool or_code;                   // open: a function is legal too
  bool or_text;                   // open: and so is a string
  bool not_of_a_kind; // is meant for every kind, so gets a warning from any that ignores it
  bool whole;
  bool required;
  bool live;                  // sim:set may change it
  bool exact;                 // takes no tolerance, nor does anything inside it
  const char *hint;           // the likely mistake behind a number out of range
  const char *const *choices; // in the order of the enum; ends with NULL
  size_t leader;        // the offset of a number that this one equals until it is given a value
  size_t following;     // the offset of the bool that says that it still does; 0 with no leader
  size_t size;          // text: bytes with the terminator. Parts: bytes in each
  size_t count_offset;  // parts
  const schema *table;  // table, parts
  const field *target;  // reference: the parts that it names one of
  const char *lua_type; // code, open: the type as LuaLS writes it
};

struct schema {
  const char *name; // in the manual, and as the LuaLS class ptcsim.NAME
  const char *help;
  const field *fields; // if any has `kinds`, the first is the choice that they refer to
  const field *extra;  // one more field, or NULL
  bool strict;         // a field of another kind is an error, instead of unused
  bool optional;       // the struct begins with `bool present`
  // Fills in derived defaults, and checks what no one field's range can; may be NULL. It runs again
  // after sim:set changes one of the fields. A message begins with the name of a field.
  bool (*check)(void *record, const scenario *model, fault *error);
};

#define KIND(value) (1U << (value))

// Each begins a field's initialiser, for the member of the same name.
#define MEMBER(of, member, its_type)                                                               \
  .name = #member, .type = (its_type), .offset = offsetof(of, member)
#define RANGE(its_unit, its_default, lowest, highest)                                              \
  .unit = (its_unit), .initial = (its_default), .low = (lowest), .high = (highest)
#define NUMBER(of, member, ...) MEMBER(of, member, FIELD_NUMBER), RANGE(__VA_ARGS__)
#define FLAG(of, member, its_default) MEMBER(of, member, FIELD_FLAG), .initial = (its_default)
#define CHOICE(of, member, names, its_default)                                                     \
  MEMBER(of, member, FIELD_CHOICE), .choices = (names), .initial = (its_default)
#define TEXT(of, member) MEMBER(of, member, FIELD_TEXT), .size = sizeof(((of *)0)->member)
#define TABLE(of, member, its_schema) MEMBER(of, member, FIELD_TABLE), .table = &(its_schema)

// For a number whose default, NAN, stands for another that may be drawn or changed during a run.
#define FOLLOWS(of, member, flag) .leader = offsetof(of, member), .following = offsetof(of, flag)

// The table's fields in order, then NULL.
const field *schema_field(const schema *table, size_t index);

// The name of the record's kind, and whether that kind uses a field.
const char *schema_kind(const schema *table, const void *record);
bool field_applies(const schema *table, const field *entry, const void *record);

// Whether the record may hold a field. Only a strict table goes by the kind, and only if `record`
// is not NULL.
bool field_exists(const schema *table, const field *entry, const void *record);

// The field that `name` means in this record, or NULL.
const field *schema_find(const schema *table, const void *record, const char *name);

// Says why schema_find found nothing, and is false. `place` is the record's path.
bool schema_reject(const schema *table, const void *record, const char *place, const char *name,
                   fault *error);

// In the rest, `record` is the struct that holds the field.
static inline void *field_address(const field *entry, const void *record) {
  return (char *)record + entry->offset;
}

// True for a number, flag, choice, text or reference: what a path_value can hold.
static inline bool field_is_value(const field *entry) {
  return entry->type <= FIELD_REFERENCE;
}

void field_reset(const field *entry, void *record);
path_value field_read(const field *entry, const void *record, const scenario *model);

// Whether the field goes with its leader. One with no leader never does.
bool field_follows(const field *entry, const void *record);
void field_set_following(const field *entry, void *record, bool follows);

// Gives each field that follows its leader's value. A NAN starts to follow.
void schema_follow(const schema *table, void *record);

// Checks `value` and stores it. The message reads on from the field's path: "must be ...".
bool field_write(const field *entry, void *record, const scenario *model, path_value value,
                 fault *error);

// What the field takes, as in "a number from 0 to 1" or "true or false".
typedef struct {
  char text[256];
} field_words;
field_words field_range(const field *entry);

// For FIELD_PARTS. Each part begins with its name.
size_t parts_count(const field *entry, const scenario *model);
void *parts_at(const field *entry, const scenario *model, size_t index);
void parts_allocate(const field *entry, scenario *model, size_t count);

#endif
